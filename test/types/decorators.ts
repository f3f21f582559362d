import {
  all,
  forwardRef,
  getter,
  Inject,
  InjectAll,
  Injectable,
  InjectGetter,
  InjectionToken,
  Lazy,
  Named,
  Optional,
  optional,
  PostConstruct,
  PreDestroy,
} from 'tenon-di/decorators';
import { Clock, container, Database, HOST, KEY, Mailer, PORT, typeOf, Users } from './subjects.js';

@Injectable({ scope: 'request', deps: [Database, optional(PORT), all(Mailer), getter(HOST), 'key', KEY] })
export class Everything {
  @Inject(Clock) readonly clock!: Clock;
  @Optional(80) @Named('admin') @Inject(PORT) protected port!: number;
  @Lazy(forwardRef(() => Users)) private users!: Users;
  @InjectAll(Mailer) mailers: Mailer[] = [];
  @InjectGetter(HOST) accessor host!: () => string;

  constructor(
    _db: Database,
    _port: number | undefined,
    _all: Mailer[],
    _host: () => string,
    _a: Clock,
    _b: 1,
  ) {}

  @Inject(HOST) set target(_host: string) {}
  @Inject(HOST) wire(_host: string): void {}
  @PostConstruct() async start(): Promise<void> {}
  @PreDestroy() protected stop(): void {}
}
typeOf(container.resolve(Everything)).is<Everything>();

// deps is checked against the constructor

@Injectable({ deps: [Database, HOST] })
export class Inherits extends Users {}

@Injectable({ deps: [] })
export class LeavesOutOptional {
  constructor(_limit = 3) {}
}

@Injectable({ deps: [Clock, Clock] })
export class Variadic {
  constructor(..._clocks: Clock[]) {}
}

@Injectable({ deps: [Clock] })
export class Generic<T> {
  value?: T;
  constructor(_clock: Clock) {}
}

@Injectable({ deps: [Clock] })
export abstract class Abstract {
  constructor(_clock: Clock) {}
}

@Injectable()
export class Hidden {
  private constructor() {}
}

// @ts-expect-error -- a Clock for a Database
@Injectable({ deps: [Clock, HOST] })
export class WrongType extends Users {}

// @ts-expect-error -- too few
@Injectable({ deps: [Database] })
export class TooFew extends Users {}

// @ts-expect-error -- too many
@Injectable({ deps: [Database, HOST, PORT, PORT] })
export class TooMany extends Users {}

// @ts-expect-error -- the parameter does not allow undefined
@Injectable({ deps: [optional(Database), HOST] })
export class MaybeAbsent extends Users {}

// @ts-expect-error -- an array for a Database
@Injectable({ deps: [all(Database), HOST] })
export class ManyForOne extends Users {}

// A class must fit the token that it claims

const CLOCK = new InjectionToken<{ now(): number }>('Clock');

@Injectable(CLOCK)
export class SystemClock extends Clock {}

@Injectable('clock')
export class KeyedClock extends Clock {}

@Injectable({ token: Mailer, deps: [HOST] })
export class NullMailer {
  constructor(_host: string) {}
  send(): void {}
}

// @ts-expect-error -- no clock
@Injectable(CLOCK)
export class NoClock extends Database {}

// @ts-expect-error -- no Mailer
@Injectable({ token: Mailer })
export class NoMailer extends Database {}

// @ts-expect-error -- no Mailer, though its deps fit
@Injectable({ token: Mailer, deps: [] })
export class NoMailerWithDeps extends Database {}

// Misuse

// @ts-expect-error -- no such scope
@Injectable({ scope: 'scoped' })
export class WrongScope {}

// @ts-expect-error -- a list goes in { deps }
@Injectable([Database, HOST])
export class BareList extends Users {}

// @ts-expect-error -- not called
@Injectable
export class NotCalled {}

export class Misplaced {
  // @ts-expect-error -- not called
  @Inject clock!: Clock;
  // @ts-expect-error -- not called
  @PostConstruct start(): void {}
  // @ts-expect-error -- a hook is a method
  @PreDestroy() stop = (): void => {};
  // @ts-expect-error -- needs its token
  @InjectAll() mailers!: Mailer[];
}

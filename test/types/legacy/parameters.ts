import {
  forwardRef,
  Inject,
  InjectAll,
  Injectable,
  InjectGetter,
  Lazy,
  Named,
  Optional,
  PostConstruct,
} from 'tenon-di';
import { Clock, Database, HOST, Mailer, PORT } from '../subjects.js';

@Injectable()
export class Parameters {
  constructor(
    readonly db: Database,
    @Inject() readonly clock: Clock,
    @Inject(forwardRef(() => HOST)) readonly host: string,
    @Optional(80) @Named('admin') @Inject(PORT) readonly port: number,
    @Lazy() readonly mailer: Mailer,
    @InjectAll(Mailer) readonly mailers: Mailer[],
    @InjectGetter(PORT) readonly currentPort: () => number,
  ) {}

  @Inject() wire(@Inject(HOST) _host: string, @Optional() _clock?: Clock): void {}
  @PostConstruct() start(@Inject(PORT) _port: number): void {}
}

export class Misplaced {
  // @ts-expect-error -- a hook is a method
  constructor(@PostConstruct() _clock: Clock) {}
}

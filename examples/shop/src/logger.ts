import { Inject, Injectable, InjectGetter, InjectionToken } from 'tenon-di';
import { CurrentUser } from './current-user.js';

export const LOG_OUTPUT = new InjectionToken<(line: string) => void>('LogOutput');

/** A singleton cannot hold a request's user, so it holds a getter, which finds the user at each call. */
@Injectable()
export class Logger {
  constructor(
    @InjectGetter(CurrentUser, { outside: { name: 'shop' } })
    private readonly user: () => Pick<CurrentUser, 'name'>,
    @Inject(LOG_OUTPUT) private readonly output: (line: string) => void,
  ) {}

  log(message: string): void {
    this.output(`[${this.user().name ?? 'guest'}] ${message}`);
  }
}

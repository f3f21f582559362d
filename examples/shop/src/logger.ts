import { Inject, Injectable, InjectGetter, InjectionToken } from 'tenon-di';
import { currentScope } from 'tenon-di/node';
import { CurrentUser } from './current-user.js';

export const LOG_OUTPUT = new InjectionToken<(line: string) => void>('LogOutput');

/** A singleton cannot hold a request's user, so it holds a getter, which finds the user at each call. */
@Injectable()
export class Logger {
  constructor(
    @InjectGetter(CurrentUser) private readonly user: () => CurrentUser,
    @Inject(LOG_OUTPUT) private readonly output: (line: string) => void,
  ) {}

  log(message: string): void {
    const who = currentScope() ? (this.user().name ?? 'guest') : 'shop';
    this.output(`[${who}] ${message}`);
  }
}

import { withAmbient } from '../../container/internal';
import { isThenable } from '../../support/promises';
import { warn } from '../scopes/warn';
import type { ServiceLogger } from './options';

/** Writes to a service's logger, if it has one. A logger that fails never harms the service. */
export class Log {
  logger: ServiceLogger | undefined = undefined;

  constructor(private readonly parent: Log | undefined) {}

  /** Whether anyone is told of this service's errors. */
  get hasLogger(): boolean {
    return this.logger !== undefined || this.parent?.hasLogger === true;
  }

  info(message: string): void {
    this.write('info', message);
  }

  /** Says whether anyone was told. A child with no logger is quiet, but its errors go to its parent's. */
  error(message: string): boolean {
    return this.write('error', message) || this.parent?.error(message) === true;
  }

  /** Like `error`, but becomes a process warning if there is no logger to tell. */
  report(message: string): void {
    if (!this.error(message)) warn(message);
  }

  private write(level: 'info' | 'error', message: string): boolean {
    const { logger } = this;
    if (!logger) return false;
    try {
      const result = withAmbient(undefined, () => logger[level](message));
      if (isThenable(result)) result.then(undefined, warn);
      return true;
    } catch (error) {
      warn(error);
      return false;
    }
  }
}

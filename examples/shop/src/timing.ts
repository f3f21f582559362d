import { Injectable, type Interceptor, type MethodCall } from 'tenon-di';
import { Logger } from './logger.js';

/** Logs how long an async method took, and whether it failed. */
@Injectable()
export class Timing implements Interceptor {
  constructor(private readonly logger: Logger) {}

  async intercept({ target, methodName }: MethodCall, next: () => unknown): Promise<unknown> {
    const start = performance.now();
    let outcome = 'failed';
    try {
      const result = await next();
      outcome = 'done';
      return result;
    } finally {
      const ms = Math.round(performance.now() - start);
      this.logger.log(`${target.constructor.name}.${methodName} ${outcome} in ${ms} ms`);
    }
  }
}

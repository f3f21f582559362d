// An interceptor that calls next() again when an async method fails.
import { setTimeout as sleep } from 'node:timers/promises';
import { Container, Injectable, Intercept, type Interceptor } from 'tenon-di';

function retry(attempts: number, firstDelayMs: number): Interceptor {
  return {
    async intercept(call, next) {
      for (let attempt = 1; ; attempt++) {
        try {
          return await next();
        } catch (error) {
          if (attempt >= attempts) throw error;
          console.log(`${call.methodName}: attempt ${attempt} failed`);
          await sleep(firstDelayMs * 2 ** (attempt - 1));
        }
      }
    },
  };
}

@Injectable()
class Rates {
  outages = 0;

  @Intercept(retry(3, 10))
  async latest(): Promise<number> {
    if (this.outages-- > 0) throw new Error('the service is down');
    return 1.08;
  }
}

const rates = new Container().resolve(Rates);
for (const outages of [1, 5]) {
  rates.outages = outages;
  console.log(await rates.latest().catch((error: Error) => `gave up: ${error.message}`));
}

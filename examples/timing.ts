// An interceptor on a binding, which times every method of a class that knows nothing of Tenon.
import { setTimeout as sleep } from 'node:timers/promises';
import { Container, type Interceptor } from 'tenon-di';

const timing: Interceptor = {
  intercept(call, next) {
    const start = performance.now();
    const report = (): void =>
      console.log(`${call.methodName}: ${(performance.now() - start).toFixed(1)} ms`);
    let result: unknown;
    try {
      result = next();
      return result instanceof Promise ? result.finally(report) : result;
    } finally {
      // A sync method stays sync.
      if (!(result instanceof Promise)) report();
    }
  },
};

class Reports {
  title(): string {
    return 'Sales';
  }

  async render(): Promise<string> {
    await sleep(20);
    return `# ${this.title()}`;
  }
}

const container = new Container();
container.bind(Reports).toSelf().intercept(timing);
console.log(await container.resolve(Reports).render());

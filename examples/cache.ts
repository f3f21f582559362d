// An injected interceptor that skips next() when it knows the answer. It suits methods with JSON arguments.
import { Container, Injectable, Intercept, type Interceptor, type MethodCall } from 'tenon-di';

// Transient, so that each intercepted method of each instance has a cache of its own.
@Injectable({ scope: 'transient' })
class Cached implements Interceptor {
  private readonly results = new Map<string, unknown>();

  intercept(call: MethodCall, next: () => unknown): unknown {
    const key = JSON.stringify(call.args);
    if (this.results.has(key)) return this.results.get(key);
    const result = next();
    this.results.set(key, result);
    // Concurrent callers share the promise, and a failure is forgotten.
    if (result instanceof Promise) result.catch(() => this.results.delete(key));
    return result;
  }
}

@Injectable()
class Prices {
  @Intercept(Cached)
  async of(product: string): Promise<number> {
    console.log(`looking up ${product}`);
    return product.length * 100;
  }
}

const prices = new Container().resolve(Prices);
console.log(await Promise.all([prices.of('tea'), prices.of('tea'), prices.of('coffee')]));

import type { MethodCall } from '../../decorators/intercept';
import { displayName, type Token } from '../../decorators/tokens';
import { builtInKind } from '../engine/plan/built-in-tokens';
import { isPlanned } from '../engine/plan/extensions';
import type { Planner } from '../engine/plan/planner';
import { getOrAdd } from '../support/collections';
import { productOf } from './dependencies';
import { createMock, withDefault, type MockFunction } from './create-mock';

/** Holds the mocks of one test, and gives those that need it a behaviour that lets the unit run. */
export class Mocks {
  private readonly byToken = new Map<Token, object>();
  // Each call of `factoryOf` makes a new token, so a factory's mock is also kept by what it builds.
  private readonly factories = new Map<Token, object>();
  private readonly asyncFactories = new Map<Token, object>();

  constructor(
    private readonly fn: () => MockFunction,
    private readonly planner: Planner,
  ) {}

  has(token: Token): boolean {
    if (this.byToken.has(token)) return true;
    const product = this.productOf(token);
    return product !== undefined && this.factoriesLike(token).has(product);
  }

  of(token: Token): object {
    return getOrAdd(this.byToken, token, () => {
      const product = this.productOf(token);
      if (product !== undefined)
        return getOrAdd(this.factoriesLike(token), product, () => this.createFactory(token, product));
      // A mock's `aborted` would be a function, which reads as true.
      return isAbortSignal(token) ? new AbortController().signal : createMock(token, this.fn);
    });
  }

  private productOf(token: Token): Token | undefined {
    return isPlanned(token) ? productOf(this.planner.plan.lookup(token)) : undefined;
  }

  private factoriesLike(token: Token): Map<Token, object> {
    return isAsyncFactory(token) ? this.asyncFactories : this.factories;
  }

  private createFactory(token: Token, product: Token): object {
    const isAsync = isAsyncFactory(token);
    const create = withDefault(this.fn(), () =>
      isAsync ? Promise.resolve(this.of(product)) : this.of(product),
    );
    const own = (value: unknown): object => {
      const dispose = withDefault(this.fn(), () => Promise.resolve());
      return { value, dispose, [Symbol.asyncDispose]: dispose };
    };
    const owned = withDefault(this.fn(), (...values) =>
      isAsync ? Promise.resolve(create(...values)).then(own) : own(create(...values)),
    );
    return Object.assign(createMock(token, this.fn, create), { owned });
  }
}

/** An interceptor that returned nothing would swallow the unit's methods, so it goes on unless it is stubbed. */
export function passCallsOn(interceptor: object): void {
  const record = Reflect.get(interceptor, 'intercept') as MockFunction;
  const intercept = new Proxy(record, {
    apply(_, self, [call, next]: [MethodCall, () => unknown]): unknown {
      let hasGoneOn = false;
      const goOn = (): unknown => {
        hasGoneOn = true;
        return next();
      };
      const result: unknown = Reflect.apply(record, self, [call, goOn]);
      return result !== undefined || hasGoneOn ? result : next();
    },
  });
  Reflect.set(interceptor, 'intercept', intercept);
}

function isAsyncFactory(token: Token): boolean {
  return displayName(token).startsWith('asyncFactoryOf(');
}

/** Importing `ABORT_SIGNAL` itself would import Node's modules, and a test may run in a browser. */
function isAbortSignal(token: Token): boolean {
  return builtInKind(token) === 'scope-value' && displayName(token) === 'AbortSignal';
}

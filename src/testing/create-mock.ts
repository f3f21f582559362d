import { isNamed } from '../../decorators/named';
import { displayName, type Token } from '../../decorators/tokens';
import { getOrAdd } from '../support/collections';
import { isObject } from '../support/objects';

export type MockFunction = (...args: unknown[]) => unknown;

/** Test runners and `JSON.stringify` read these to learn what a value is, and a method there would mislead them. */
const PROBED = new Set([
  ...['$$typeof', '_isMockFunction', 'asymmetricMatch', 'calls', 'nodeType', 'toJSON'],
  ...['hasAttribute', 'tagName'],
]);

/** These may be an interface's methods or a function's own, so they serve as both. */
const CALLERS = new Set(['call', 'apply', 'bind']);

/**
 * Makes an object that has a mock function under any name, because abstract methods and interfaces leave no
 * names to read. A token that is not a class may stand for a function, so its mock can be called too.
 */
export function createMock(token: Token, fn: () => MockFunction, ownFunction?: MockFunction): object {
  const type = isNamed(token) ? token.base : token;
  const name = displayName(token);
  const isClass = typeof type === 'function';
  const prototype = isClass && isObject(type.prototype) ? type.prototype : Object.prototype;

  const asFunction = (): MockFunction => (ownFunction ??= fn());
  // `node:test` supplies `mock` from a proxy, so only reading a member shows that it exists.
  const runnerMember = (key: string): unknown =>
    isClass || key in Function.prototype ? undefined : Reflect.get(asFunction(), key);
  // A bound function has no fixed properties, and can be called with `new`.
  const members: object = isClass ? {} : function () {}.bind(undefined);
  Object.setPrototypeOf(members, prototype);
  if (!isClass) Object.defineProperty(members, 'name', { value: name, writable: true });

  const mock: object = new Proxy(members, {
    get(_, key): unknown {
      if (Object.hasOwn(members, key)) return Reflect.get(members, key);
      // Without a tag of its own, any two mocks would pass a runner's test for deep equality.
      if (key === Symbol.toStringTag) return `mock of ${name}`;
      if (!isMockable(key)) return undefined;
      if (key in Object.prototype) return Reflect.get(key === 'constructor' ? prototype : {}, key, mock);
      const ofRunner = runnerMember(key);
      if (ofRunner !== undefined) return ofRunner;
      if (PROBED.has(key) && !(key in prototype)) return undefined;
      const member = createMember(fn);
      assign(members, key, isClass ? member : methodOfFunction(key, member, asFunction));
      return Reflect.get(members, key);
    },
    // The class's own setters must not run.
    set: (_, key, value) => assign(members, key, value),
    has: (_, key) =>
      Object.hasOwn(members, key) ||
      (isMockable(key) && (key in prototype || runnerMember(key) !== undefined)),
    apply: (_, self, args) => Reflect.apply<unknown, unknown[], unknown>(asFunction(), self, args),
    construct: (_, args) => Reflect.construct(asFunction(), args) as object,
  });
  return mock;
}

/** Makes one of the runner's mock functions, which has another such member under any name that it lacks. */
function createMember(fn: () => MockFunction): MockFunction {
  const method = fn();
  // Sinon reads properties that its stubs may lack, and would take a member for its own state.
  if ('isSinonProxy' in method) return method;

  const members = new Map<string, MockFunction>();
  const get = (target: object, key: string | symbol): unknown => {
    const value: unknown = Reflect.get(target, key, method);
    if (!isMockable(key) || PROBED.has(key)) return value;
    const isTaken = CALLERS.has(key) ? Object.hasOwn(target, key) : value !== undefined || key in target;
    if (isTaken) return value;
    return getOrAdd(members, key, () => methodOfFunction(key, createMember(fn), () => method));
  };
  if (!String(Reflect.get(method, 'mockClear')).includes('[native code]'))
    return new Proxy<MockFunction>(method, { get, set: assign });
  // Bun's matchers are native code, which refuses a proxy, so its functions inherit their members.
  Object.setPrototypeOf(method, new Proxy(Reflect.getPrototypeOf(method)!, { get }));
  return method;
}

/** With a `then` a mock would never be awaited, and with a disposal symbol it would be disposed. */
function isMockable(key: string | symbol): key is string {
  return typeof key === 'string' && key !== 'then' && !key.startsWith('@@');
}

function methodOfFunction(key: string, method: MockFunction, asFunction: () => MockFunction): MockFunction {
  if (!CALLERS.has(key)) return method;
  return withDefault(method, (...args) =>
    key === 'apply' && !isObject(args[1] ?? [])
      ? undefined
      : Reflect.apply(Reflect.get(Function.prototype, key) as MockFunction, asFunction(), args),
  );
}

/** Gives a mock function that records each call as usual, and runs `otherwise` if no stub gave a result. */
export function withDefault(method: MockFunction, otherwise: MockFunction): MockFunction {
  return new Proxy(method, {
    apply(_, self, args: unknown[]): unknown {
      const result: unknown = Reflect.apply(method, self, args);
      return result === undefined ? otherwise(...args) : result;
    },
  });
}

function assign(target: object, key: string | symbol, value: unknown): boolean {
  return Reflect.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

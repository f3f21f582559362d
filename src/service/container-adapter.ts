import { assertOptions, TenonError, wrongArgument } from '../../decorators/error';
import type { Token } from '../../decorators/tokens';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import type { Container } from '../container/container';
import {
  ambientOwner,
  assertContainer,
  containerOf,
  isPlainClass,
  isWithin,
  lifetimeOf,
  withAmbient,
} from '../container/internal';
import type { RequestScope } from '../container/request-scope';
import { show } from '../errors/text';
import { getOrAdd } from '../support/collections';
import { take } from './scopes/taken';

/** What `containerAdapter` may give. */
export interface ContainerAdapterOptions {
  /** With `false` it refuses a singleton, for a library that keeps a request's data on what it gets. */
  singletons?: boolean;
}

/** A container as many libraries take one. Its functions need no `this`. */
export interface ContainerAdapter {
  /** Resolves the token in the ambient scope, or else in the container. Many libraries type a class by its prototype. */
  readonly get: <T>(token: Token<T> | { prototype: T }) => T;
  /** The same as `get`, for a library that awaits the result. It waits for async dependencies. */
  readonly getAsync: <T>(token: Token<T> | { prototype: T }) => Promise<T>;
}

type PlainClass = new () => unknown;

/**
 * Gives the `{ get }` that libraries such as routing-controllers, tsoa, class-validator and TypeORM take.
 * It resolves in the ambient scope if that belongs to the container or a descendant, and otherwise in the container.
 * A class that nothing provides is built once, if it has no decorator of Tenon's and its constructor takes nothing.
 */
export function containerAdapter(
  container: Container,
  options: ContainerAdapterOptions = {},
): ContainerAdapter {
  assertContainer(container, 'containerAdapter()');
  assertOptions(options, 'containerAdapter()', '{ singletons }');
  warnOfUnknownOptions(options, 'containerAdapter()', ['singletons']);
  const { singletons = true } = options;
  if (typeof singletons !== 'boolean') throw wrongArgument('singletons', 'a boolean', singletons);
  const root = containerOf(container);
  const plainInstances = new WeakMap<PlainClass, unknown>();

  function get(token: Token, canWait: boolean): unknown {
    const ambient = ambientOwner();
    const owner = ambient && isWithin(ambient, root) ? ambient : root;
    const lifetime = lifetimeOf(owner, token);
    if ('provide' in owner) take(owner);
    else if (owner === ambient && lifetime === 'request') throw requestHasEnded(token);

    const isPlain =
      lifetime === undefined && (plainInstances.has(token as PlainClass) || isPlainToken(token));
    if (!singletons && (isPlain || lifetime === 'singleton' || lifetime === 'container'))
      throw refusedSingleton(token);
    return isPlain
      ? getOrAdd(plainInstances, token as PlainClass, () => build(token as PlainClass))
      : resolve(owner, token, canWait);
  }

  return {
    get: <T>(token: unknown) => get(token as Token, false) as T,
    getAsync: <T>(token: unknown) => new Promise<T>((settle) => settle(get(token as Token, true) as T)),
  };
}

function resolve(owner: Container | RequestScope, token: Token, canWait: boolean): unknown {
  return canWait ? owner.resolveAsync(token) : owner.resolve(token);
}

function isPlainToken(token: Token): boolean {
  return typeof token === 'function' && token.prototype !== undefined && isPlainClass(token as PlainClass);
}

/** The instance is shared as a singleton is, so it must not capture the request that first asked for it. */
function build(Plain: PlainClass): unknown {
  return withAmbient(undefined, () => new Plain());
}

function refusedSingleton(token: Token): TenonError {
  return new TenonError(
    'INVALID_BINDING',
    `${show(token)} would be shared by all requests, and this containerAdapter was made with singletons: false\n` +
      "  Give it @Injectable({ scope: 'request' }), or bind it with inRequestScope().",
    [show(token)],
  );
}

function requestHasEnded(token: Token): TenonError {
  return new TenonError(
    'DISPOSED',
    `${show(token)} is request-scoped, and the scope that this code runs in has been disposed\n` +
      "  Wrap the library's handler in handle(), or give work that outlives its request a scope with runInScope().",
    [show(token)],
  );
}

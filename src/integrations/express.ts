/**
 * A scope for each Express request.
 * @module tenon-di/express
 */
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { assertFunction, wrongArgument } from '../../decorators/error';
import {
  parseDependency,
  parseDeps,
  type Dependency,
  type ResolvedAll,
  type DeclaredDependency,
} from '../../decorators/markers';
import type { Token } from '../../decorators/tokens';
import type { Container } from '../container';
import { printable } from '../errors/text';
import type { RequestScope } from '../request-scope';
import { CONTEXT } from '../resolve/base-resolver';
import { isThenable } from '../support/promises';
import { Exchange } from './exchange';
import { shareHiddenClass } from './hidden-classes';
import { exchangeOf, mount } from './mounts';
import { assertContainer } from './storage';

export { ABORT_SIGNAL, REQUEST, RESPONSE } from './exchange';

/** How `scopePerRequest` sets up and ends each scope. */
export interface ScopePerRequestOptions {
  /** Runs before the later middleware, to provide scope values. It may be async; a failure goes to `next`. */
  setup?: (scope: RequestScope, req: Request, res: Response) => unknown;
  /** Whether singletons' getters can see the scope, through `AsyncLocalStorage`. The default is `true`. */
  ambient?: boolean;
  /** Told when the scope's disposal fails. The default is a process warning. */
  onDisposeError?: (error: unknown, req: Request) => unknown;
}

/** Declared as a method, whose parameters may be narrowed: to a route's own, or to a request with a user. */
type Handler = {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Express's types are invariant in these
  method(req: Request<any, any, any, any, any>, res: Response<any, any>, next: NextFunction): unknown;
}['method'];

/** The names of the methods of `T` that Express can call. */
type HandlerName<T> = { [K in keyof T]: T[K] extends Handler ? K : never }[keyof T];

/** Opens a scope for each request. It is disposed once the response has closed and its handlers have settled. */
export function scopePerRequest(container: Container, options: ScopePerRequestOptions = {}): RequestHandler {
  const { setup, ambient = true, onDisposeError } = options;
  assertContainer(container, 'scopePerRequest()');
  if (setup !== undefined) assertFunction(setup, 'setup');
  if (onDisposeError !== undefined) assertFunction(onDisposeError, 'onDisposeError');

  return (req, res, next) => {
    shareHiddenClass(req);
    shareHiddenClass(res);
    const exchange = mount(req, container, () => new Exchange(container, req, res, ambient, onDisposeError));
    serve(exchange, next, () => {
      exchange.watch();
      const result = setup?.(exchange.scope, req, res);
      return isThenable(result) ? result.then(() => next()) : next();
    });
  };
}

/** The request's scope, for middleware that is not made by `handle`. */
export function scopeOf(req: Pick<Request, 'headers'>): RequestScope {
  return exchangeOf(req as Request).scope;
}

/** A route handler that resolves the controller in the request's scope, and calls `method(req, res, next)`. */
export function handle<T>(controller: Token<T>, method: HandlerName<T>): RequestHandler;
/** A route handler that resolves `deps` in the request's scope, and calls `handler(req, res, ...values)`. */
export function handle<const D extends readonly Dependency[]>(
  deps: D,
  handler: (req: Request, res: Response, ...values: ResolvedAll<D>) => unknown,
): RequestHandler;
export function handle(what: unknown, how: unknown): RequestHandler {
  if (Array.isArray(what)) {
    assertFunction(how, 'handle(deps, handler)');
    const handler = how as (...args: unknown[]) => unknown;
    return handlerOf(parseDeps(what, 'handle()'), (values, req, res) => handler(req, res, ...values));
  }
  const declared = parseDependency(what, 'handle()');
  if (typeof how !== 'string' && typeof how !== 'symbol')
    throw wrongArgument('handle()', "a method's name", how);
  return handlerOf([declared], ([controller], req, res, next) => {
    const method = (controller as Record<string | symbol, unknown> | undefined)?.[how];
    if (typeof method === 'function') return method.call(controller, req, res, next) as unknown;
    throw wrongArgument(
      `handle(controller, '${printable(String(how))}')`,
      'a method of that name',
      method ?? null,
    );
  });
}

function handlerOf(
  declarations: readonly DeclaredDependency[],
  call: (values: unknown[], req: Request, res: Response, next: NextFunction) => unknown,
): RequestHandler {
  return (req, res, next) => {
    const exchange = exchangeOf(req);
    serve(exchange, next, () => {
      exchange.assertOpen();
      const values = exchange.scope[CONTEXT].resolveDeps(declarations, 'handle()');
      return Array.isArray(values)
        ? call(values, req, res, next)
        : values.then((ready) => call(ready, req, res, next));
    });
  };
}

/** Keeps the scope open and ambient until `work` has settled, and passes its failure to `next`. */
function serve(exchange: Exchange, next: NextFunction, work: () => unknown): void {
  const done = (): void => exchange.release();
  const fail = (error: unknown): void => {
    try {
      // Express takes a falsy error for success, and these two words for orders.
      next(
        error && error !== 'route' && error !== 'router'
          ? error
          : new Error(`A handler failed with ${String(error)}`),
      );
    } finally {
      done();
    }
  };
  exchange.hold();
  exchange.enter(() => {
    let result: unknown;
    try {
      result = work();
    } catch (error) {
      return fail(error);
    }
    if (isThenable(result)) Promise.resolve(result).then(done, fail);
    else done();
  });
}

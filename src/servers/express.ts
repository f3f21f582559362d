/**
 * A scope for each Express request.
 * @module tenon-di/express
 */
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import type { Dependency, ResolvedAll } from '../../decorators/markers';
import type { InjectionToken, Token } from '../../decorators/tokens';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { isThenable } from '../support/promises';
import { provideLazily, scopeToken } from '../container/internal';
import { enclosesRouter, mountInRouter } from './http/express-routers';
import { invokerOf, type MethodName } from './http/handlers';
import { shareHiddenClass } from './http/hidden-classes';
import { knownScope, nearestScope } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions, type Settings } from './http/options';
import { ScopedRequest } from './http/scoped-request';

export { ABORT_SIGNAL } from '../service/scopes/abort-signal';

/** The current request. It needs no binding. */
export const REQUEST: InjectionToken<Request> = scopeToken('express.Request', 'Request');
/** The current response. It needs no binding. */
export const RESPONSE: InjectionToken<Response> = scopeToken('express.Response', 'Response');

/** How `scopePerRequest` sets up and ends each scope. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the API reference lists an interface's members
export interface ScopePerRequestOptions extends RequestScopeOptions<[req: Request, res: Response]> {}

/** Declared as a method, whose parameters may be narrowed: to a route's own, or to a request with a user. */
type Handler = {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Express's types are invariant in these
  method(req: Request<any, any, any, any, any>, res: Response<any, any>, next: NextFunction): unknown;
}['method'];

/**
 * Opens a scope for each request.
 * It is disposed once the response has closed, and `setup` and the handlers made by `handle` have settled.
 */
export function scopePerRequest(container: Container, options: ScopePerRequestOptions = {}): RequestHandler {
  const settings = settingsOf(container, options, (req) => `${req.method} ${req.originalUrl}`);
  const { setup } = options;

  return (req, res, next) => {
    shareHiddenClass(req);
    shareHiddenClass(res);
    const known = knownScope(req, settings);
    const scoped = known ?? open(settings, req, res);
    mountInRouter(req, scoped);
    serve(scoped, next, () => {
      if (!known) watchNodeResponse(scoped, req, res);
      const result = setup?.(scoped.scope, req, res);
      return isThenable(result) ? result.then(() => next()) : next();
    });
  };
}

function open(settings: Settings, req: Request, res: Response): ScopedRequest {
  const scoped = new ScopedRequest(settings, req);
  provideLazily(scoped.scope, REQUEST, () => req);
  provideLazily(scoped.scope, RESPONSE, () => res);
  scoped.begin();
  return scoped;
}

/** The request's scope, for middleware that is not made by `handle`. */
export function scopeOf(req: Pick<Request, 'headers'>): RequestScope {
  return nearestScope(req as Request, 'use', enclosesRouter).scope;
}

/** A route handler that resolves the controller in the request's scope, and calls `method(req, res, next)`. */
export function handle<T>(controller: Token<T>, method: MethodName<T, Handler>): RequestHandler;
/** A route handler that resolves `deps` in the request's scope, and calls `handler(req, res, ...values)`. */
export function handle<const D extends readonly Dependency[]>(
  deps: D,
  handler: (req: Request, res: Response, ...values: ResolvedAll<D>) => unknown,
): RequestHandler;
export function handle(what: unknown, how: unknown): RequestHandler {
  const invoke = invokerOf(what, how, 2);
  return (req, res, next) => {
    const scoped = nearestScope(req, 'use', enclosesRouter);
    serve(scoped, next, () => invoke(scoped, [req, res, next]));
  };
}

/** Keeps the scope open and ambient until `work` has settled, and passes its failure to `next`. */
function serve(scoped: ScopedRequest, next: NextFunction, work: () => unknown): void {
  const fail = (error: unknown): void => {
    try {
      // Express takes a falsy error for success, and these two words for orders.
      next(
        error && error !== 'route' && error !== 'router'
          ? error
          : new Error(`A handler failed with ${String(error)}`),
      );
    } finally {
      scoped.release();
    }
  };
  scoped.hold();
  scoped.enter(() => {
    let result: unknown;
    try {
      result = work();
    } catch (error) {
      return fail(error);
    }
    if (isThenable(result)) Promise.resolve(result).then(() => scoped.release(), fail);
    else scoped.release();
  });
}

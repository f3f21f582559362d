/**
 * A scope for each Express request.
 * @module tenon-di/express
 */
import type { NextFunction, Request, RequestHandler, Response } from 'express';
import type { Dependency, ResolvedAll } from '../../decorators/markers';
import type { InjectionToken, Token } from '../../decorators/tokens';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { provideLazily, scopeToken } from '../container/internal';
import { take } from '../service/scopes/taken';
import { enclosesRouter, mountInRouter } from './http/express-routers';
import { invokerOf, type MethodName } from './http/handlers';
import { shareHiddenClass } from './http/hidden-classes';
import { continueAfter } from './http/middleware';
import { holdScope, nearestScope, newestMount } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions } from './http/options';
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

type Args = [req: Request, res: Response, next: NextFunction];

class ScopedExpressRequest extends ScopedRequest<Request, Response> {
  /**
   * The `req.params` of the `handle` that has the request, or `null` while other code has it. A router gives each
   * middleware a new `params`, which shows that a handler has passed the request on through `req.next`.
   */
  handledWith: object | null = null;

  protected connect(): void {
    provideLazily(this.scope, REQUEST, () => this.request);
    provideLazily(this.scope, RESPONSE, () => this.response);
    watchNodeResponse(this, this.request, this.response);
  }

  protected methodAndUrl(): string {
    return `${this.request.method} ${this.request.originalUrl}`;
  }

  protected override hasUntrackedCode(): boolean {
    return this.handledWith !== this.request.params;
  }
}

function setHandledWith(req: Request, params: object | null): void {
  for (let mount = newestMount<unknown, ScopedExpressRequest>(req); mount; mount = mount.previous)
    mount.scoped.handledWith = params;
}

function passOnFailure(error: unknown, [req, , next]: Args): void {
  setHandledWith(req, null);
  // Express takes a falsy error for success, and these two words for orders.
  const isError = error && error !== 'route' && error !== 'router';
  next(isError ? error : new Error(`A handler failed with ${String(error)}`));
}

/**
 * Opens a scope for each request.
 * It is disposed once the response has closed, and `setup` and the handlers made by `handle` have settled.
 * If the client leaves while other code has taken the scope, it stays open until that code ends the response.
 */
export function scopePerRequest(container: Container, options: ScopePerRequestOptions = {}): RequestHandler {
  const settings = settingsOf(container, options);
  const { setup } = options;
  const proceed = ({ scope }: ScopedRequest, [req, res, next]: Args): unknown =>
    continueAfter(setup?.(scope, req, res), next);

  return (req, res, next) => {
    shareHiddenClass(req);
    shareHiddenClass(res);
    const scoped = holdScope(ScopedExpressRequest, settings, req, res);
    mountInRouter(req, scoped);
    try {
      void scoped.run(proceed, [req, res, next] as Args, passOnFailure);
    } finally {
      scoped.release();
    }
  };
}

/** The request's scope, for middleware and handlers that are not made by `handle`. */
export function scopeOf(req: Pick<Request, 'headers'>): RequestScope {
  return take(nearestScope(req as Request, 'use', enclosesRouter).scope);
}

/** A route handler that resolves the controller in the request's scope, and calls `method(req, res, next)`. */
export function handle<T>(controller: Token<T>, method: MethodName<T, Handler>): RequestHandler;
/** A route handler that resolves `deps` in the request's scope, and calls `handler(req, res, ...values)`. */
export function handle<const D extends readonly Dependency[]>(
  deps: D,
  handler: (req: Request, res: Response, ...values: ResolvedAll<D>) => unknown,
): RequestHandler;
/** The same, for a handler that says which parameters its route has, as in `req: Request<{ id: string }>`. */
export function handle<const D extends readonly Dependency[], Params>(
  deps: D,
  handler: (req: Request<Params>, res: Response, ...values: ResolvedAll<D>) => unknown,
): RequestHandler;
export function handle(what: unknown, how: unknown): RequestHandler {
  const invoke = invokerOf(what, how, 2);
  const getsNext = !Array.isArray(what);
  return (req, res, next) => {
    const scoped = nearestScope(req, 'use', enclosesRouter);
    setHandledWith(req, req.params);
    void scoped.run(invoke, [req, res, getsNext ? notingNext(req, next) : next] as Args, passOnFailure);
  };
}

function notingNext(req: Request, next: NextFunction): NextFunction {
  return (error?: unknown) => {
    setHandledWith(req, null);
    next(error);
  };
}

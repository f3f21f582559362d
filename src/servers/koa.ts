/**
 * A scope for each Koa request.
 * @module tenon-di/koa
 */
import type { Context, Middleware, Next } from 'koa';
import type { Dependency, ResolvedAll } from '../../decorators/markers';
import type { InjectionToken, Token } from '../../decorators/tokens';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { provideLazily, scopeToken } from '../container/internal';
import { isStream } from './http/bodies';
import { invokerOf, type MethodName } from './http/handlers';
import { runMiddleware } from './http/middleware';
import { addMount, holdScope, leaveMount, nearestScope } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions } from './http/options';
import { ScopedRequest } from './http/scoped-request';

export { ABORT_SIGNAL } from '../service/scopes/abort-signal';

/** The current request's context. It needs no binding. */
export const CONTEXT: InjectionToken<Context> = scopeToken('koa.Context', 'KoaContext');

/** How `scopePerRequest` sets up and ends each scope. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the API reference lists an interface's members
export interface ScopePerRequestOptions extends RequestScopeOptions<[ctx: Context]> {}

/** Declared as a method, whose parameters may be narrowed: to a router's context, or to a state of its own. */
type Handler = { method(ctx: Pick<Context, 'req' | 'res'>, next: Next): unknown }['method'];

/** The part of a `@koa/router` that lists its middleware. */
interface Router {
  stack?: { stack?: unknown[] }[];
}

class ScopedKoaRequest extends ScopedRequest<Context, undefined> {
  protected connect(): void {
    const ctx = this.request;
    provideLazily(this.scope, CONTEXT, () => ctx);
    if (ctx.method === 'HEAD') this.onResponseEnd(() => isStream(ctx.body) && this.abort());
    watchNodeResponse(this, ctx.req, ctx.res);
  }

  protected methodAndUrl(): string {
    return `${this.request.method} ${this.request.originalUrl}`;
  }
}

/** Opens a scope for each request. It is disposed once the response has closed and the later middleware has settled. */
export function scopePerRequest(container: Container, options: ScopePerRequestOptions = {}): Middleware {
  const settings = settingsOf(container, options);
  const { setup } = options;

  const middleware = (ctx: Context, next: Next): Promise<unknown> => {
    const scoped = holdScope(ScopedKoaRequest, settings, ctx, undefined);
    const mount = addMount<Place>(ctx, scoped, { middleware, router: ctx.router as Router | undefined });
    const leave = (): void => leaveMount(mount);
    const outcome = runMiddleware(scoped, setup, ctx, next);
    outcome.then(leave, leave);
    return outcome;
  };
  return middleware;
}

/** Where a request met `scopePerRequest`. */
interface Place {
  readonly middleware: unknown;
  /** The last router that the request had entered, which it may have left again. */
  readonly router: Router | undefined;
}

/**
 * A request that a router or sub-application passes on is still inside that one's middleware. It has left if it has
 * reached the application's own middleware, or another router.
 */
function encloses({ middleware, router }: Place, ctx: Context, handler?: unknown): boolean {
  const outermost: unknown[] = ctx.app.middleware;
  if (outermost.includes(middleware)) return true;
  if (outermost.includes(handler)) return false;
  return ctx.router === router || !router?.stack?.some((layer) => layer.stack?.includes(middleware));
}

/** The request's scope, for middleware that is not made by `handle`. */
export function scopeOf(ctx: Pick<Context, 'req' | 'res'>): RequestScope {
  return nearestScope(ctx as Context, 'use', encloses).scope;
}

/** Middleware that resolves the controller in the request's scope, and calls `method(ctx, next)`. */
export function handle<T>(controller: Token<T>, method: MethodName<T, Handler>): Middleware;
/** Middleware that resolves `deps` in the request's scope, and calls `handler(ctx, ...values)`. */
export function handle<const D extends readonly Dependency[], C = Context>(
  deps: D,
  handler: (ctx: C, ...values: ResolvedAll<D>) => unknown,
): (ctx: C, next: Next) => unknown;
export function handle(what: unknown, how: unknown): unknown {
  const invoke = invokerOf(what, how, 1);
  const enclosesHandler = (place: Place, ctx: Context): boolean => encloses(place, ctx, handler);
  const handler = (ctx: Context, next: Next): unknown =>
    nearestScope(ctx, 'use', enclosesHandler).run(invoke, [ctx, next]);
  return handler;
}

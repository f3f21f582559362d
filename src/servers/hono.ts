/**
 * A scope for each Hono request.
 * @module tenon-di/hono
 */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers';
import type { Context, Env, Input, MiddlewareHandler } from 'hono';
import type { Dependency, ResolvedAll } from '../../decorators/markers';
import type { InjectionToken, Token } from '../../decorators/tokens';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { provideLazily, scopeToken } from '../container/internal';
import { watchFetchRequest, watchFetchResponse } from './http/fetch-response';
import { invokerOf, type Eventually, type MethodName, type RouteHandler } from './http/handlers';
import { setUpAndContinue } from './http/middleware';
import { addMount, knownScope, nearestScope } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions, type Settings } from './http/options';
import { ScopedRequest } from './http/scoped-request';

export { ABORT_SIGNAL } from '../service/scopes/abort-signal';

/** The current request's context. It needs no binding. */
export const CONTEXT: InjectionToken<Context> = scopeToken('hono.Context', 'HonoContext');

/** How `scopePerRequest` sets up and ends each scope. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the API reference lists an interface's members
export interface ScopePerRequestOptions extends RequestScopeOptions<[c: Context]> {}

/** Fits the context of every route, and tells Hono nothing about the route's input, which its validators declare. */
type AnyContext = Pick<Context, 'finalized' | 'res'>;

/** Declared as a method, whose parameter may be narrowed to a route's own context. */
type Handler = { method(c: AnyContext): unknown }['method'];

/** TypeScript cannot always pass a route's path on to `handle`. With this in its place, any parameter is a string. */
type AnyPath = `/:${string}`;

/** What `@hono/node-server` passes as `c.env`. */
interface NodeBindings {
  incoming: IncomingMessage;
  outgoing: ServerResponse;
}

/** Opens a scope for each request. It is disposed once the response has ended and its handlers have settled. */
export function scopePerRequest(
  container: Container,
  options: ScopePerRequestOptions = {},
): MiddlewareHandler {
  const settings = settingsOf(container, options, (c) => `${c.req.method} ${c.req.path}`);
  const { setup } = options;

  return (c: Context, next) => {
    const known = knownScope(c, settings);
    const scoped = known ?? open(settings, c);
    const mount = addMount(c, scoped, c.req.routeIndex);
    scoped.hold();
    const watchesBody = !known && !watchOnNode(scoped, c);
    if (watchesBody) watchFetchRequest(scoped, c.req.raw);

    const leave = (): void => {
      mount.active = false;
      scoped.release();
    };
    return setUpAndContinue(scoped, setup, c, next).then(
      watchesBody ? () => watchBody(scoped, c).finally(leave) : leave,
      (error: unknown) => {
        // The error handler runs next, and its response does not pass through this middleware.
        if (watchesBody) setImmediate(() => scoped.endResponse(false));
        leave();
        throw error;
      },
    );
  };
}

function open(settings: Settings, c: Context): ScopedRequest {
  const scoped = new ScopedRequest(settings, c);
  provideLazily(scoped.scope, CONTEXT, () => c);
  scoped.begin();
  return scoped;
}

/** Watches Node's own response if there is one, which leaves Hono's untouched and on its fast path. */
function watchOnNode(scoped: ScopedRequest, c: Context): boolean {
  const env = c.env as Partial<NodeBindings> | undefined;
  if (!env?.incoming || typeof env.outgoing?.on !== 'function') return false;
  watchNodeResponse(scoped, env.incoming, env.outgoing);
  return true;
}

async function watchBody(scoped: ScopedRequest, c: Context): Promise<void> {
  // Hono answers HEAD with the route for GET, and drops the body.
  if (c.req.method === 'HEAD') return scoped.endResponse(false);
  const replacement = await watchFetchResponse(scoped, c.res);
  if (!replacement) return;
  // Hono would merge the old response's headers into the new one, which has them already.
  c.res = undefined;
  c.res = replacement;
}

/** Hono merges a sub-application's routes into its parent's, and only their base path tells them apart. */
function enclosesRoute(mountIndex: number, c: Context): boolean {
  const routes: { basePath?: string }[] = c.req.matchedRoutes ?? [];
  const [outer, inner] = [mountIndex, c.req.routeIndex].map((index) =>
    (routes[index]?.basePath ?? '').replace(/\/?$/, '/'),
  );
  return inner.startsWith(outer);
}

/** The request's scope, for middleware and handlers that are not made by `handle`. */
export function scopeOf(c: AnyContext): RequestScope {
  return nearestScope(c as Context, 'use', enclosesRoute).scope;
}

/** A route handler that resolves the controller in the request's scope, and gives `method(c)`. */
export function handle<T, K extends MethodName<T, Handler>>(
  controller: Token<T>,
  method: K,
): RouteHandler<T[K]>;
/** The same for a string or symbol token, whose type is given as `T`. */
export function handle<T = never>(
  controller: string | symbol,
  method: MethodName<T, Handler>,
): (c: Context) => Eventually<Response>;
/** A route handler that resolves `deps` in the request's scope, and gives `handler(c, ...values)`. */
export function handle<
  const D extends readonly Dependency[],
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Hono's own default, which fits every application
  E extends Env = any,
  Path extends string = AnyPath,
  I extends Input = Input,
  Result = Response,
>(
  deps: D,
  handler: (c: Context<E, Path, I>, ...values: ResolvedAll<D>) => Result,
): (c: Input extends I ? AnyContext : Context<E, Path, I>) => Eventually<Result>;
export function handle(what: unknown, how: unknown): unknown {
  const invoke = invokerOf(what, how, 1);
  return (c: Context): unknown => {
    const scoped = nearestScope(c, 'use', enclosesRoute);
    return scoped.run(() => invoke(scoped, [c]));
  };
}

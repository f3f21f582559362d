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
import { isComplete, watchFetchRequest, watchFetchResponse } from './http/fetch-response';
import { invokerOf, type Eventually, type MethodName, type RouteHandler } from './http/handlers';
import { enclosesNotFound, enclosesRoute, mayBeNotFound, servesRoutes } from './http/hono-routes';
import { runMiddleware } from './http/middleware';
import { addMount, holdScope, leaveMount, nearestScope, type Mount } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions } from './http/options';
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

class ScopedHonoRequest extends ScopedRequest<Context, undefined> {
  /** Without a response of Node's to watch, only the body shows when the response has ended. */
  private watchesBody = false;

  protected connect(): void {
    const c = this.request;
    const env = c.env as Partial<NodeBindings> | undefined;
    provideLazily(this.scope, CONTEXT, () => c);
    // Watching Node's own response leaves Hono's untouched and on its fast path.
    if (env?.incoming && typeof env.outgoing?.on === 'function')
      return watchNodeResponse(this, env.incoming, env.outgoing);
    this.watchesBody = true;
    watchFetchRequest(this, c.req.raw);
  }

  protected methodAndUrl(): string {
    return `${this.request.req.method} ${this.request.req.path}`;
  }

  /** Takes the response that the later middleware has made, and gives a promise if it has to look at the body. */
  takeResponse(): Promise<void> | undefined {
    if (this.request.req.method === 'HEAD') return this.discardBody();
    return this.watchesBody ? this.watchBody() : undefined;
  }

  /** Ends a response that Hono finishes once the middleware has returned: by its error handler, or by cancelling it. */
  endOutsideMiddleware(): void {
    if (this.watchesBody) setImmediate(() => this.endResponse(false));
  }

  /** Hono answers HEAD with the route for GET, and drops the body. */
  private async discardBody(): Promise<void> {
    if (await isComplete(this.request.res)) return this.watchesBody ? this.endResponse(false) : undefined;
    this.onResponseEnd(() => this.abort());
    this.endOutsideMiddleware();
  }

  private async watchBody(): Promise<void> {
    const c = this.request;
    const replacement = await watchFetchResponse(this, c.res);
    if (!replacement) return;
    // Hono would merge the old response's headers into the new one, which has them already.
    c.res = undefined;
    c.res = replacement;
  }
}

/** Opens a scope for each request. It is disposed once the response has ended and its handlers have settled. */
export function scopePerRequest(
  container: Container,
  options: ScopePerRequestOptions = {},
): MiddlewareHandler {
  const settings = settingsOf(container, options);
  const { setup } = options;

  return (c: Context, next) => {
    const scoped = holdScope(ScopedHonoRequest, settings, c, undefined);
    const mount = addMount(c, scoped, c.req.routeIndex);
    const opened = !mount.previous || !isMounted(mount.previous, scoped);
    if (mount.previous && !servesRoutes(c)) {
      const notFound = next;
      next = () => {
        mount.active = false;
        return nearestScope(c, 'use', enclosesNotFound).enter(notFound);
      };
    }
    return runMiddleware(scoped, setup, c, next).then(
      () => {
        const looking = opened ? scoped.takeResponse() : undefined;
        return looking ? looking.finally(() => leaveMount(mount)) : leaveMount(mount);
      },
      (error: unknown) => {
        if (opened) scoped.endOutsideMiddleware();
        leaveMount(mount);
        throw error;
      },
    );
  };
}

function isMounted({ scoped, previous }: Mount<number>, wanted: ScopedRequest): boolean {
  return scoped === wanted || (previous !== undefined && isMounted(previous, wanted));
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
  return (c: Context, next?: unknown): unknown => {
    // Hono gives `next` to every handler but the one for unknown routes.
    const encloses = next === undefined && mayBeNotFound(c) ? enclosesNotFound : enclosesRoute;
    return nearestScope(c, 'use', encloses).run(invoke, [c]);
  };
}

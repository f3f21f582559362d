/**
 * A scope for each Fastify request.
 * @module tenon-di/fastify
 */
import type {
  ContextConfigDefault,
  FastifyBaseLogger,
  FastifyInstance,
  FastifyPluginCallback,
  FastifyReply,
  FastifyRequest,
  FastifySchema,
  FastifyTypeProvider,
  FastifyTypeProviderDefault,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerBase,
  RawServerDefault,
  RouteGenericInterface,
} from 'fastify';
import type { Dependency, ResolvedAll } from '../../decorators/markers';
import type { InjectionToken, Token } from '../../decorators/tokens';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { provideLazily, scopeToken } from '../container/internal';
import { isThenable } from '../support/promises';
import { nearestFastifyScope, ScopedFastifyRequest } from './http/fastify-request';
import { markAsHolding, routeHolder } from './http/fastify-routes';
import { invokerOf, type Eventually, type MethodName, type RouteHandler } from './http/handlers';
import { continueAfter } from './http/middleware';
import { addMount, holdScope, newestMount } from './http/mounts';
import { settingsOf, type RequestScopeOptions } from './http/options';
import type { ScopedRequest } from './http/scoped-request';

export { ABORT_SIGNAL } from '../service/scopes/abort-signal';

/** The current request. It needs no binding. */
export const REQUEST: InjectionToken<FastifyRequest> = scopeToken('fastify.Request', 'FastifyRequest');
/** The current reply. It needs no binding. */
export const REPLY: InjectionToken<FastifyReply> = scopeToken('fastify.Reply', 'FastifyReply');

/** How `scopePerRequest` sets up and ends each scope. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the API reference lists an interface's members
export interface ScopePerRequestOptions extends RequestScopeOptions<
  [request: FastifyRequest, reply: FastifyReply]
> {}

/** Declared as a method, whose parameters may be narrowed to a route's own. */
type Handler = {
  method(request: Pick<FastifyRequest, 'id' | 'url'>, reply: Pick<FastifyReply, 'sent'>): unknown;
}['method'];

type Done = (error?: Error, payload?: unknown) => void;

class ScopedRequestWithTokens extends ScopedFastifyRequest {
  protected override connect(): void {
    provideLazily(this.scope, REQUEST, () => this.request);
    provideLazily(this.scope, REPLY, () => this.response);
    super.connect();
  }
}

/**
 * A plugin that opens a scope for each request to the routes of the instance that registers it, and of its children.
 * The scope is disposed once the response has closed, and its hooks and handlers have settled.
 */
export function scopePerRequest(
  container: Container,
  options: ScopePerRequestOptions = {},
): FastifyPluginCallback {
  const settings = settingsOf(container, options);
  const { setup } = options;
  // Only a setup that is given the reply is likely to return it, and noting the reply's head takes time.
  const getsReply = setup !== undefined && setup.length !== 1 && setup.length !== 2;

  const proceed = (scoped: ScopedRequest, done: Done): unknown => {
    const own = scoped as ScopedFastifyRequest;
    if (getsReply) own.beginSetup();
    return continueAfter(setup!(own.scope, own.request, own.response), () => own.endSetup(done));
  };

  const plugin: FastifyPluginCallback = (instance, _options, registered) => {
    const holdScopeInRouteOf = routeHolder();
    const onRequest = (request: FastifyRequest, reply: FastifyReply, done: Done): void => {
      const route = holdScopeInRouteOf(request);
      const scoped = holdScope(ScopedRequestWithTokens, settings, request, reply);
      try {
        if (route?.handlerTimeout) scoped.abortOnTimeout();
        const next = mountInPlugin(request, scoped, instance) ? done : inNearestScope(request, done);
        if (setup) void scoped.run(proceed, next, passOnFailure);
        else scoped.enter(next);
      } finally {
        scoped.release();
      }
    };
    instance.addHook('onRequest', markAsHolding(onRequest));
    registered();
  };

  // These are the marks that fastify-plugin sets. Fastify checks its own version against the range.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'tenon-di',
    [Symbol.for('plugin-meta')]: { name: 'tenon-di', fastify: '>=4' },
  });
}

/** Says whether the new mount is the nearest. A parent's hook runs after its child's if it was registered later. */
function mountInPlugin(request: FastifyRequest, scoped: ScopedRequest, instance: FastifyInstance): boolean {
  const mount = addMount(request, scoped, instance);
  for (let earlier = mount.previous; earlier; earlier = earlier.previous) {
    // Fastify makes a plugin's instance with its parent as the prototype.
    if (Object.prototype.isPrototypeOf.call(instance, earlier.place)) mount.active = false;
  }
  return mount.active;
}

function inNearestScope(request: FastifyRequest, done: Done): Done {
  return (error) => nearestFastifyScope(request).enter(done, error);
}

function passOnFailure(error: unknown, done: Done): void {
  // Fastify takes a falsy error for success.
  done((error as Error) || new Error(`setup failed with ${String(error)}`));
}

/** The request's scope, for hooks and handlers that are not made by `handle`. */
export function scopeOf(request: Pick<FastifyRequest, 'id' | 'url'>): RequestScope {
  return nearestFastifyScope(request).scope;
}

/** A route handler that resolves the controller in the request's scope, and gives `method(request, reply)`. */
export function handle<T, K extends MethodName<T, Handler>>(
  controller: Token<T>,
  method: K,
): RouteHandler<T[K]>;
/** The same for a string or symbol token, whose type is given as `T`. */
export function handle<T = never>(
  controller: string | symbol,
  method: MethodName<T, Handler>,
): (request: FastifyRequest, reply: FastifyReply) => unknown;
/** A route handler that resolves `deps` in the request's scope, and gives `handler(request, reply, ...values)`. */
export function handle<
  const D extends readonly Dependency[],
  Route extends RouteGenericInterface = RouteGenericInterface,
  Server extends RawServerBase = RawServerDefault,
  RawRequest extends RawRequestDefaultExpression<Server> = RawRequestDefaultExpression<Server>,
  RawReply extends RawReplyDefaultExpression<Server> = RawReplyDefaultExpression<Server>,
  Schema extends FastifySchema = FastifySchema,
  Provider extends FastifyTypeProvider = FastifyTypeProviderDefault,
  Config = ContextConfigDefault,
  Logger extends FastifyBaseLogger = FastifyBaseLogger,
  Result = unknown,
>(
  deps: D,
  handler: (
    request: FastifyRequest<Route, Server, RawRequest, Schema, Provider, Config, Logger>,
    reply: FastifyReply<Route, Server, RawRequest, RawReply, Config, Schema, Provider>,
    ...values: ResolvedAll<D>
  ) => Result,
): (
  request: FastifyRequest<Route, Server, RawRequest, Schema, Provider, Config, Logger>,
  // `onRequestAbort` has its `done` in this place.
  reply: FastifyReply<Route, Server, RawRequest, RawReply, Config, Schema, Provider> | (() => void),
) => Eventually<Result>;
export function handle(what: unknown, how: unknown): unknown {
  const invokeHandler = invokerOf(what, how, 2, (result, args, waited) =>
    // A handler that returns nothing will send later, but Fastify would answer a promise of nothing at once.
    waited && result === undefined ? args[1] : result,
  );
  const invokeHook = invokerOf(what, how, 2, (result, args) =>
    // A reply is no payload, and waiting for it in a hook that it waits for would never end.
    args.length === 3 && result === args[1] ? undefined : result,
  );

  // A hook's last argument is `done`. A WebSocket's handler gets its socket before the request.
  const handler = (...args: unknown[]): unknown => {
    const done = typeof args[args.length - 1] === 'function' ? (args.pop() as Done) : undefined;
    const scoped = nearestFastifyScope(newestMount(args[0]) ? args[0] : args[1]);
    if (!done) return scoped.run(invokeHandler, args);
    // `onRequestAbort` is not given the reply.
    args[1] ??= scoped.response;
    const result = scoped.run(invokeHook, args);
    // A hook must either call `done` or give a promise.
    if (isThenable(result)) return result;
    return args.length === 3 ? done(undefined, result) : done();
  };
  return markAsHolding(handler);
}

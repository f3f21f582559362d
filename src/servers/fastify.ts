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
import { isThenable } from '../support/promises';
import { provideLazily, scopeToken } from '../container/internal';
import { runHandler } from './http/fastify-handlers';
import { holdScopeIn, markAsHolding, missedRouteHolder } from './http/fastify-routes';
import { invokerOf, type Eventually, type MethodName, type RouteHandler } from './http/handlers';
import { addMount, knownScope, nearestScope } from './http/mounts';
import { watchNodeResponse } from './http/node-response';
import { settingsOf, type RequestScopeOptions, type Settings } from './http/options';
import { ScopedRequest } from './http/scoped-request';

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

/**
 * A plugin that opens a scope for each request to the routes of the instance that registers it, and of its children.
 * The scope is disposed once the response has closed and its handlers have settled.
 */
export function scopePerRequest(
  container: Container,
  options: ScopePerRequestOptions = {},
): FastifyPluginCallback {
  const settings = settingsOf(container, options, (request) => `${request.method} ${request.url}`);
  const { setup } = options;

  const plugin: FastifyPluginCallback = (instance, _options, registered) => {
    const holdScopeInRouteOf = missedRouteHolder();
    instance.addHook('onRequest', (request, reply, done) => {
      holdScopeInRouteOf(request);
      const known = knownScope(request, settings);
      const scoped = known ?? open(settings, request, reply);
      const nearest = mountInPlugin(request, scoped, instance);
      const proceed = (error?: Error): void => {
        try {
          nearest.enter(error ? () => done(error) : done);
        } finally {
          scoped.release();
        }
      };
      scoped.hold();
      if (!known) watchNodeResponse(scoped, request.raw, reply.raw);
      if (setup) scoped.enter(() => runSetup(() => setup(scoped.scope, request, reply), proceed));
      else proceed();
    });
    instance.addHook('onRoute', holdScopeIn);
    registered();
  };

  // These are the marks that fastify-plugin sets. Fastify checks its own version against the range.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'tenon-di',
    [Symbol.for('plugin-meta')]: { name: 'tenon-di', fastify: '>=4' },
  });
}

function open(settings: Settings, request: FastifyRequest, reply: FastifyReply): ScopedRequest {
  const scoped = new ScopedRequest(settings, request);
  provideLazily(scoped.scope, REQUEST, () => request);
  provideLazily(scoped.scope, REPLY, () => reply);
  scoped.begin();
  return scoped;
}

/** Gives the nearest scope. A parent's hook runs after its child's if it was registered later. */
function mountInPlugin(
  request: FastifyRequest,
  scoped: ScopedRequest,
  instance: FastifyInstance,
): ScopedRequest {
  const mount = addMount(request, scoped, instance);
  for (let earlier = mount.previous; earlier; earlier = earlier.previous) {
    // Fastify makes a plugin's instance with its parent as the prototype.
    if (Object.prototype.isPrototypeOf.call(instance, earlier.place)) mount.active = false;
  }
  return mount.active ? scoped : nearestScope(request, 'register');
}

function runSetup(setup: () => unknown, proceed: (error?: Error) => void): void {
  // Fastify takes a falsy error for success.
  const fail = (error: unknown): void =>
    proceed((error as Error) || new Error(`setup failed with ${String(error)}`));
  let result: unknown;
  try {
    result = setup();
  } catch (error) {
    return fail(error);
  }
  if (isThenable(result)) result.then(() => proceed(), fail);
  else proceed();
}

/** The request's scope, for hooks and handlers that are not made by `handle`. */
export function scopeOf(request: Pick<FastifyRequest, 'id' | 'url'>): RequestScope {
  return nearestScope(request, 'register').scope;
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
  reply: FastifyReply<Route, Server, RawRequest, RawReply, Config, Schema, Provider>,
) => Eventually<Result>;
export function handle(what: unknown, how: unknown): unknown {
  const invoke = invokerOf(what, how, 2);
  const handler = (request: FastifyRequest, reply: FastifyReply, done?: () => void): unknown => {
    const scoped = nearestScope(request, 'register');
    // A handler that returns nothing will send later, but Fastify would answer a promise of nothing at once.
    const result = runHandler(scoped, reply, () =>
      invoke(scoped, [request, reply], done ? undefined : reply),
    );
    // Fastify passes `done` to a hook, which must either call it or give a promise.
    return done && !isThenable(result) ? done() : result;
  };
  return markAsHolding(handler);
}

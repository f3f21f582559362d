import type { FastifyReply, FastifyRequest } from 'fastify';
import { runHandler } from './fastify-handlers';
import { nearestScope, newestMount } from './mounts';

type Handler = (this: unknown, request: FastifyRequest, reply: FastifyReply) => unknown;

/** Fastify binds every handler, and a bound function keeps nothing of the original but its prototype. */
const HOLDING: object = Object.create(Function.prototype) as object;

/** Marks a handler that holds its request's scope while it runs. */
export function markAsHolding<F extends object>(handler: F): F {
  return Object.setPrototypeOf(handler, HOLDING) as F;
}

/** Makes a route's handler keep the scope open, if `handle` did not make it. */
export function holdScopeIn(route: { handler?: unknown }): void {
  if (typeof route.handler !== 'function' || Object.getPrototypeOf(route.handler) === HOLDING) return;
  const handler = route.handler as Handler;
  const holding: Handler = function (request, reply) {
    const call = (): unknown => handler.call(this, request, reply);
    return newestMount(request) ? runHandler(nearestScope(request, 'register'), reply, call) : call();
  };
  route.handler = markAsHolding(Object.defineProperty(holding, 'name', { value: handler.name }));
}

/**
 * Gives a function that does the same for the route of a request. `onRoute` misses the routes that were added before
 * the plugin loaded, and Fastify has no public way to reach them, so this reads its own record of the route.
 */
export function missedRouteHolder(): (request: FastifyRequest) => void {
  let key: string | symbol | undefined;
  return (request) => {
    // Early releases of Fastify 4 keep the record in a plain property.
    key ??= Object.getOwnPropertySymbols(request).find((each) => each.description === 'fastify.context');
    const route = (request as unknown as Record<string | symbol, object | undefined>)[(key ??= 'context')];
    if (route) holdScopeIn(route);
  };
}

// Hono merges a sub-application's routes into its parent's. These functions tell them apart again, for the requests
// that have met more than one `scopePerRequest`. A mount's place is its index among the matched routes.
import type { Context } from 'hono';
import { warn } from '../../../decorators/warnings';
import { newestMount } from './mounts';

interface Handler {
  readonly length: number;
  readonly __COMPOSED_HANDLER?: Handler;
}

interface Route {
  readonly basePath?: string;
  readonly handler: Handler;
}

function routesOf(c: Context): Route[] {
  return c.req.matchedRoutes ?? [];
}

function basePathAt(index: number, c: Context): string {
  const route: Route | undefined = routesOf(c)[index];
  const mount = newestMount(c);
  if (route && route.basePath === undefined && mount?.previous?.scoped !== mount?.scoped) {
    warn(
      "Hono before 4.8 does not say which sub-application a route belongs to, so a parent's route under a " +
        "sub-application's path gets that one's container. Upgrade to Hono 4.8 or later.",
    );
  }
  return (route?.basePath ?? '').replace(/\/?$/, '/');
}

export function enclosesRoute(mountIndex: number, c: Context): boolean {
  return basePathAt(c.req.routeIndex, c).startsWith(basePathAt(mountIndex, c));
}

/** Only the outermost application's handler for unknown routes is ever called. */
export function enclosesNotFound(mountIndex: number, c: Context): boolean {
  return basePathAt(0, c).startsWith(basePathAt(mountIndex, c));
}

/** Whether any route comes after the running one. */
export function servesRoutes(c: Context): boolean {
  return c.req.routeIndex < routesOf(c).length - 1;
}

/** Whether the request has reached the last matched route, and that is middleware, which may have passed it on. */
export function mayBeNotFound(c: Context): boolean {
  return newestMount(c)?.previous !== undefined && !servesRoutes(c) && isMiddleware(routesOf(c).at(-1));
}

/** This is the test that Hono itself makes. It wraps the routes of a sub-application that has an error handler. */
function isMiddleware(route: Route | undefined): boolean {
  let handler = route?.handler;
  while (handler?.__COMPOSED_HANDLER) handler = handler.__COMPOSED_HANDLER;
  return handler !== undefined && handler.length > 1;
}

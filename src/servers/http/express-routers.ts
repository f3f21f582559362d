import type { Request } from 'express';
import { addMount, newestMount } from './mounts';
import type { ScopedRequest } from './scoped-request';

/** Where in Express's routers a request met `scopePerRequest`. */
export interface RouterPlace {
  readonly baseUrl: string;
  /** The depth of the mount's router, as `position` counts it. */
  readonly depth: number;
  /** Follows the request through the routers. Only a request that has met two containers is followed. */
  readonly position: { depth: number } | undefined;
}

const NOT_FOLLOWED: RouterPlace = { baseUrl: '', depth: 0, position: undefined };

export function mountInRouter(req: Request, scoped: ScopedRequest): void {
  const previous = newestMount<RouterPlace>(req);
  const position = previous?.place.position ?? (previous && previous.scoped !== scoped && follow(req));
  addMount(req, scoped, position ? { baseUrl: req.baseUrl, depth: position.depth, position } : NOT_FOLLOWED);
}

/** A mount serves the rest of its own router, and the routers in it that stand under the mount's path. */
export function enclosesRouter({ baseUrl, depth, position }: RouterPlace, req: Request): boolean {
  return !position || position.depth === depth || `${req.baseUrl}/`.startsWith(`${baseUrl}/`);
}

/**
 * Express does not announce that a request enters or leaves a router, but in versions 4 and 5 it sets `req.next`
 * at both moments. On the way in it has just read `next`, to save it. On the way out it has just restored `baseUrl`.
 */
function follow(req: Request): { depth: number } {
  const position = { depth: 0 };
  let { baseUrl, next } = req;
  let leaving = false;
  const saved: unknown[] = [];
  Object.defineProperties(req, {
    baseUrl: accessor(
      () => baseUrl,
      (value) => {
        baseUrl = value;
        leaving = true;
      },
    ),
    next: accessor(
      () => {
        leaving = false;
        return next;
      },
      (value) => {
        // An application of Express 4 sets it a second time, in its first middleware.
        if (value === next) return;
        if (leaving) {
          // Middleware may have wrapped `next` meanwhile, which looked like one more router.
          const index = saved.lastIndexOf(value);
          position.depth -= saved.length - index;
          saved.length = Math.max(index, 0);
        } else {
          position.depth++;
          saved.push(next);
        }
        next = value;
        for (let mount = newestMount<RouterPlace>(req); mount?.place.position; mount = mount.previous) {
          if (mount.place.depth > position.depth) mount.active = false;
        }
      },
    ),
  });
  return position;
}

function accessor<T>(get: () => T, set: (value: T) => void): PropertyDescriptor {
  return { get, set, enumerable: true, configurable: true };
}

import { TenonError } from '../../../decorators/error';
import type { Settings } from './options';
import type { ScopedRequest } from './scoped-request';

/** One `scopePerRequest` that a request has passed. `Place` says where it stands, in the framework's terms. */
export interface Mount<Place, Scoped = ScopedRequest> {
  readonly scoped: Scoped;
  readonly place: Place;
  readonly previous: Mount<Place, Scoped> | undefined;
  /** False once the mount is known not to enclose the code that handles the request. */
  active: boolean;
}

/** Holds a request's newest mount. The symbol is registered, so that both module formats find the scope. */
const MOUNT = Symbol.for('tenon-di.mount');

type Mounted<Place, Scoped = ScopedRequest> = { [MOUNT]?: Mount<Place, Scoped> };

export function newestMount<Place, Scoped = ScopedRequest>(
  request: unknown,
): Mount<Place, Scoped> | undefined {
  return (request as Mounted<Place, Scoped> | null | undefined)?.[MOUNT];
}

/**
 * Gives the request's scope for the container of `settings`, and opens it unless an earlier mount has done so.
 * The scope is held, and the caller releases it.
 */
export function holdScope<Request extends object, Response, Scoped extends ScopedRequest>(
  Kind: new (settings: Settings, request: Request, response: Response) => Scoped,
  settings: Settings,
  request: Request,
  response: Response,
): Scoped {
  const newest = newestMount(request);
  for (let mount = newest; mount; mount = mount.previous) {
    if (mount.scoped.settings.container !== settings.container) continue;
    mount.scoped.hold();
    return mount.scoped as Scoped;
  }
  const scoped = new Kind(settings, request, response);
  scoped.open(newest?.scoped);
  return scoped;
}

export function addMount<Place>(request: object, scoped: ScopedRequest, place: Place): Mount<Place> {
  const previous = newestMount<Place>(request);
  return ((request as Mounted<Place>)[MOUNT] = { scoped, place, previous, active: true });
}

/** Releases the scope that `holdScope` gave, once the middleware after the mount has settled. */
export function leaveMount(mount: Mount<unknown>): void {
  mount.active = false;
  mount.scoped.release();
}

/**
 * The scope of the nearest mount that encloses the running code. The first mount serves when no later one does,
 * so an application with a single mount never pays for the search.
 */
export function nearestScope<Request, Place>(
  request: Request,
  register: 'use' | 'register',
  encloses?: (place: Place, request: Request) => boolean,
): ScopedRequest {
  let mount = newestMount<Place>(request);
  if (!mount) {
    throw new TenonError(
      'NO_SCOPE',
      `This request has no scope\n  Put app.${register}(scopePerRequest(container)) before this route.`,
    );
  }
  while (mount.previous && (!mount.active || encloses?.(mount.place, request) === false))
    mount = mount.previous;
  return mount.scoped;
}

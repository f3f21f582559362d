import { TenonError } from '../../../decorators/error';
import { isObject } from '../../support/objects';
import type { Settings } from './options';
import type { ScopedRequest } from './scoped-request';

/** One `scopePerRequest` that a request has passed. `Place` says where it stands, in the framework's terms. */
export interface Mount<Place> {
  readonly scoped: ScopedRequest;
  readonly place: Place;
  readonly previous: Mount<Place> | undefined;
  /** False once the mount is known not to enclose the code that handles the request. */
  active: boolean;
}

/** Holds a request's newest mount. The symbol is registered, so that both module formats find the scope. */
const MOUNT = Symbol.for('tenon-di.mount');

type Mounted<Place> = { [MOUNT]?: Mount<Place> };

export function newestMount<Place>(request: object): Mount<Place> | undefined {
  return (request as Mounted<Place>)[MOUNT];
}

/** The scope that an earlier mount of the same container opened. A request has one scope for each container. */
export function knownScope(request: object, { container }: Settings): ScopedRequest | undefined {
  let mount = newestMount(request);
  while (mount && mount.scoped.settings.container !== container) mount = mount.previous;
  return mount?.scoped;
}

export function addMount<Place>(request: object, scoped: ScopedRequest, place: Place): Mount<Place> {
  const previous = newestMount<Place>(request);
  return ((request as Mounted<Place>)[MOUNT] = { scoped, place, previous, active: true });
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
  let mount = isObject(request) ? newestMount<Place>(request) : undefined;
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

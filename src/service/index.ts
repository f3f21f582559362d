/**
 * Starts and stops a service, and runs jobs in scopes that singletons' getters can read.
 * @module tenon-di/node
 */
import type { RequestScope } from '../container/request-scope';
import { ambientScope } from '../container/internal';
import { take } from './scopes/taken';

export { ABORT_SIGNAL } from './scopes/abort-signal';
export { containerAdapter, type ContainerAdapter, type ContainerAdapterOptions } from './container-adapter';
export { runInScope, withScope, type RunInScopeOptions } from './scopes/jobs';
export { start, type Service, type StartOptions } from './lifecycle/start';
export { STOP_SIGNAL } from './lifecycle/stop-signal';

/** The ambient scope, or `undefined` outside a request or job and after its scope has been disposed. */
export function currentScope(): RequestScope | undefined {
  const scope = ambientScope();
  return scope && take(scope);
}

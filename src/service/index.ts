/**
 * Starts and stops a service with its HTTP server, and runs jobs in scopes that singletons' getters can read.
 * @module tenon-di/node
 */
import type { RequestScope } from '../container/request-scope';
import { ambientScope } from '../container/internal';
import { take } from './scopes/taken';

export { ABORT_SIGNAL } from './scopes/abort-signal';
export { containerAdapter, type ContainerAdapter, type ContainerAdapterOptions } from './container-adapter';
export { runInScope, withScope, type RunInScopeOptions } from './scopes/jobs';
export { every, type EveryOptions, type Schedule } from './every';
export type { HttpApplication } from './http/applications';
export { HttpServer } from './http/http-server';
export type { HttpServerOptions } from './http/options';
export type { ServiceLogger, StartOptions } from './lifecycle/options';
export type { Health, HealthCheckResult, Service } from './lifecycle/service';
export { SERVICE, start } from './lifecycle/start';
export type { ServiceState } from './lifecycle/state';
export { STOP_SIGNAL } from './lifecycle/stop-signal';

/** The ambient scope, or `undefined` outside a request or job and after its scope has been disposed. */
export function currentScope(): RequestScope | undefined {
  const scope = ambientScope();
  return scope && take(scope);
}

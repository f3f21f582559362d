/**
 * The vocabulary alone, so that a library can annotate its classes without the engine.
 * @module tenon-di/decorators
 */
export { HealthCheck, OnStart, OnStop, PostConstruct, PreDestroy } from './hooks';
export { Inject, InjectAll, InjectGetter, Lazy, Named, Optional } from './inject';
export { Injectable, type InjectableOptions } from './injectable';
export { Intercept, type Interceptor, type MethodCall } from './intercept';
export {
  all,
  forwardRef,
  getter,
  lazy,
  named,
  optional,
  type Dependencies,
  type Dependency,
  type GetterOptions,
  type Marker,
  type Resolved,
  type ResolvedAll,
} from './markers';
export type { ForClass, ForField, ForMethod } from './placement';
export { BindingScope } from './scope';
export { InjectionToken, type ClassToken, type Token } from './tokens';

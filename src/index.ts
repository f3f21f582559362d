/**
 * The container, modules and errors, and all of `tenon-di/decorators`.
 * @module tenon-di
 */
import { Container } from './container/container';

export * from '../decorators/index';
export { TenonError, type ErrorCode } from '../decorators/error';
export type {
  Binder,
  BinderOf,
  BindingOptions,
  ClassBinder,
  ValueOptions,
  WrapperBinder,
} from './engine/bind/binder';
export type { Creation, Middleware, MiddlewareOptions } from './engine/bind/middleware';
export type { ForeignContainer, Resolver } from './engine/bind/resolver';
export {
  Container,
  Container as DIContainer,
  type ContainerOptions,
  type Module,
} from './container/container';
export { DisposalError, PreloadError, ValidationError } from './errors/aggregates';
export { anyNamed } from './engine/inject/any-named';
export {
  asyncFactoryOf,
  factoryOf,
  type AsyncFactoryOf,
  type FactoryOf,
  type Owned,
} from './engine/inject/factory-of';
export { INJECTION_POINT, type InjectionPoint } from './engine/inject/injection-point';
export { isInjectable } from './engine/inject/is-injectable';
export { props } from './engine/inject/props';
export {
  AsyncContainerModule,
  ConditionalModule,
  ContainerModule,
  type ModuleOptions,
} from './container/modules';
export type { ChildOptions } from './container/options';
export { RequestScope } from './container/request-scope';
export type { PreloadOptions, PreloadResult } from './engine/resolve/preload';

/** A ready container, for programs that need only one. */
export const container: Container = /* @__PURE__ */ new Container();

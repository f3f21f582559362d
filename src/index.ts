/**
 * The container, modules and errors, and all of `tenon-di/decorators`.
 * @module tenon-di
 */
import { Container } from './container';

export * from '../decorators/index';
export { TenonError, type ErrorCode } from '../decorators/error';
export type {
  Binder,
  BinderOf,
  BindingOptions,
  ClassBinder,
  ValueOptions,
  WrapperBinder,
} from './bind/binder';
export type { Creation, Middleware, MiddlewareOptions } from './bind/middleware';
export type { ForeignContainer, Resolver } from './bind/resolver';
export { Container, Container as DIContainer, type ContainerOptions, type Module } from './container';
export { DisposalError, PreloadError, ValidationError } from './errors/aggregates';
export { anyNamed } from './inject/any-named';
export {
  asyncFactoryOf,
  factoryOf,
  type AsyncFactoryOf,
  type FactoryOf,
  type Owned,
} from './inject/factory-of';
export { INJECTION_POINT, type InjectionPoint } from './inject/injection-point';
export { isInjectable } from './inject/is-injectable';
export { props } from './inject/props';
export { AsyncContainerModule, ConditionalModule, ContainerModule, type ModuleOptions } from './modules';
export type { ChildOptions } from './options';
export { RequestScope } from './request-scope';
export type { PreloadOptions, PreloadResult } from './resolve/preload';

/** A ready container, for programs that need only one. */
export const container: Container = /* @__PURE__ */ new Container();

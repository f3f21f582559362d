import type { Container, RequestScope } from '../../../dist/index.js';
import {
  classesOf,
  decorate,
  dispose,
  valueOf,
  type Application,
  type Class,
  type Instance,
  type Service,
} from '../application.js';
import { importTenon } from '../build.js';
import type { Contender, Idiom, Wired } from '../contender.js';
import { isPlain } from '../graphs.js';
import { interceptor } from '../interceptor.js';
import { askingFactory, requiredFactories } from '../source.js';

const tenon = await importTenon('.');
const { Inject, Injectable, InjectGetter, Intercept, PostConstruct, PreDestroy } = tenon;

/** Applies the decorators of members and parameters as tsc's output does, before the class's own. */
function decorateMembers({
  Class,
  deps,
  needs,
  getter,
  field,
  hook,
  intercepted,
  disposable,
}: Service): void {
  const need = (name: string): Service => needs.find((service) => service.name === name)!;
  const onMethod = (name: string, decorator: unknown): unknown =>
    (decorator as MethodDecorator)(
      Class.prototype,
      name,
      Object.getOwnPropertyDescriptor(Class.prototype, name)!,
    );
  if (field) (Inject(need(field).Class) as PropertyDecorator)(Class.prototype, need(field).key);
  if (hook) onMethod(hook, PostConstruct());
  if (disposable) onMethod('dispose', PreDestroy());
  if (intercepted) onMethod(intercepted, Intercept(interceptor));
  if (getter) (InjectGetter(need(getter).Class) as ParameterDecorator)(Class, undefined, deps.length);
}

interface Options {
  jit?: boolean;
  /** The dependency of the service that takes an extra one. */
  extra?: unknown;
}

export function containerOf(application: Application, name: string, { jit, extra }: Options = {}): Container {
  const container = new tenon.Container({ jit });
  for (const service of application.services) {
    const { Class, scope } = service;
    const binder = container.bind<Instance>(Class);
    if (scope === 'value') {
      binder.toScopeValue();
    } else if (service.asks) {
      binder.toFactory(service.factory).inRequestScope();
    } else if (service.byFactory) {
      const [deps, factory] = [classesOf(service.deps), service.factory as () => never];
      const binding = service.async ? binder.toAsyncFactory(deps, factory) : binder.toFactory(deps, factory);
      binding.inRequestScope();
      if (service.disposable) binding.onDispose(dispose);
    } else {
      if (service.intercepted || service.disposable || !isPlain(service)) decorateMembers(service);
      if (name === 'deps') Injectable({ scope, deps: classesOf(service.deps) })(Class as never);
      else decorate(service, Injectable({ scope }));
      if (service.extra) binder.toSelf([...classesOf(service.deps), extra] as never);
      else binder.toSelf();
    }
  }
  return container;
}

export function wiredOf(application: Application, container: Container): Wired<Class, RequestScope> {
  const Root = application.root.Class;
  const Value = valueOf(application)?.Class;
  return {
    tokenOf: ({ Class }) => Class,
    resolve: (token) => container.resolve(token),
    override(leaf, fake) {
      const child = container.createChildContainer();
      child.bind(leaf.Class).toValue(fake);
      return child.resolve(Root);
    },
    open: (value) => container.createScope().provide(Value!, value),
    resolveIn: (scope) => scope.resolve(Root),
    resolveAsyncIn: (scope) => scope.resolveAsync(Root),
    close: (scope) => scope.dispose(),
  };
}

export const idiom = (name: string, { jit }: Contender['options']): Idiom => ({
  factory: (spec) => (spec.asks ? askingFactory('resolve') : requiredFactories)(spec),
  intercepts: true,
  wire: (application) => wiredOf(application, containerOf(application, name, { jit })),
});

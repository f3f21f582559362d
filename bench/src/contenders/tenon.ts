import {
  Container,
  Inject,
  Injectable,
  InjectGetter,
  Intercept,
  PostConstruct,
  type RequestScope,
} from '../../../dist/index.js';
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
import type { Contender, Idiom, Wired } from '../contender.js';
import { isPlain } from '../graphs.js';
import { interceptor } from '../interceptor.js';
import { requiredFactories } from '../source.js';

/** Applies the decorators of members and parameters as tsc's output does, before the class's own. */
function decorateMembers({ Class, deps, needs, getter, field, hook, intercepted }: Service): void {
  const need = (name: string): Service => needs.find((service) => service.name === name)!;
  const onMethod = (name: string, decorator: unknown): unknown =>
    (decorator as MethodDecorator)(
      Class.prototype,
      name,
      Object.getOwnPropertyDescriptor(Class.prototype, name)!,
    );
  if (field) (Inject(need(field).Class) as PropertyDecorator)(Class.prototype, need(field).key);
  if (hook) onMethod(hook, PostConstruct());
  if (intercepted) onMethod(intercepted, Intercept(interceptor));
  if (getter) (InjectGetter(need(getter).Class) as ParameterDecorator)(Class, undefined, deps.length);
}

export function containerOf(application: Application, name: string, jit?: boolean): Container {
  const container = new Container({ jit });
  for (const service of application.services) {
    const { Class, scope } = service;
    const binder = container.bind<Instance>(Class);
    if (scope === 'value') {
      binder.toScopeValue();
    } else if (service.byFactory) {
      const [deps, factory] = [classesOf(service.deps), service.factory as () => never];
      const binding = service.async ? binder.toAsyncFactory(deps, factory) : binder.toFactory(deps, factory);
      binding.inRequestScope();
      if (service.disposable) binding.onDispose(dispose);
    } else {
      if (service.intercepted || !isPlain(service)) decorateMembers(service);
      if (name === 'deps') Injectable({ scope, deps: classesOf(service.deps) })(Class as never);
      else decorate(service, Injectable({ scope }));
      binder.toSelf();
    }
  }
  return container;
}

export const idiom = (name: string, { jit, middleware }: Contender['options']): Idiom => ({
  factory: requiredFactories,
  intercepts: true,

  wire(application): Wired<Class, RequestScope> {
    const container = containerOf(application, name, jit);
    let creations = 0;
    if (middleware) {
      container.use((_creation, next) => {
        creations++;
        return next();
      });
    }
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
      creations: middleware ? () => creations : undefined,
    };
  },
});

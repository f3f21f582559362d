import { Container, injectable, type BindInWhenOnFluentSyntax } from 'inversify';
import {
  classesOf,
  decorate,
  disposablesOf,
  dispose,
  valueOf,
  type Application,
  type Class,
  type Instance,
  type Service,
} from '../application.js';
import type { Contender, Idiom, Wired } from '../contender.js';
import { askingFactory, bindsAsClass, factoriesFor, positionalFactory } from '../source.js';

export function idiom(name: string, { jit }: Contender['options']): Idiom {
  const jitless = !jit;
  // A look-up cannot wait, so what needs the async factory is bound as a class.
  const asClass = (service: Service): boolean =>
    !service.async && (bindsAsClass(name, service) || (name === 'lookups' && service.waits));

  function bind(container: Container, service: Service): BindInWhenOnFluentSyntax<Instance> {
    const binder = container.bind<Instance>(service.Class);
    if (asClass(service)) return binder.toSelf();
    if (name === 'lookups' && !service.async) return binder.toDynamicValue(service.factory);
    return binder.toResolvedValue(service.factory, classesOf(service.needs) as never);
  }

  function rootOf({ services }: Application): Container {
    const container = new Container({ jitless });
    for (const service of services) {
      if (asClass(service)) decorate(service, injectable());
      if (service.scope === 'singleton') bind(container, service).inSingletonScope();
      else if (service.scope === 'transient') bind(container, service);
    }
    return container;
  }

  return {
    factory: factoriesFor(name, name === 'lookups' ? askingFactory('get') : positionalFactory),

    wire(application): Wired<Class, Container> {
      const parent = rootOf(application);
      const Root = application.root.Class;
      const Value = valueOf(application)?.Class;
      const scoped = application.services.filter(({ scope }) => scope === 'request');
      const disposables = disposablesOf(application);
      return {
        tokenOf: ({ Class }) => Class,
        resolve: (token) => parent.get(token),
        override(leaf, fake) {
          const child = new Container({ parent, jitless });
          child.bind(leaf.Class).toConstantValue(fake);
          return child.get(Root);
        },
        // inRequestScope() lasts for one get(), so a scope is a child with singletons of its own.
        open(value) {
          const child = new Container({ parent, jitless });
          child.bind(Value!).toConstantValue(value);
          for (const service of scoped) {
            const binding = bind(child, service).inSingletonScope();
            if (service.disposable) binding.onDeactivation(dispose);
          }
          return child;
        },
        resolveIn: (child) => child.get(Root),
        resolveAsyncIn: (child) => child.getAsync(Root),
        // Cheaper than unbindAll(), and enough: the parent holds its children weakly.
        close(child) {
          for (const { Class } of disposables) child.unbind(Class);
        },
      };
    },

    wirePerCall(application) {
      const container = rootOf(application);
      const Root = application.root.Class;
      let current: Instance;
      container.bind(valueOf(application)!.Class).toDynamicValue(() => current);
      for (const service of application.services) {
        if (service.scope === 'request') bind(container, service).inRequestScope();
      }
      return (value) => {
        current = value;
        return container.get(Root);
      };
    },
  };
}

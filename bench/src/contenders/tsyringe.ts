import 'reflect-metadata/lite';
import {
  container,
  injectable,
  instanceCachingFactory,
  instancePerContainerCachingFactory,
  Lifecycle,
  type DependencyContainer,
} from 'tsyringe';
import {
  asyncOf,
  decorate,
  disposablesOf,
  dispose,
  valueOf,
  type Application,
  type Class,
  type Instance,
} from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import { askingFactory, bindsAsClass, factoriesFor } from '../source.js';

export function idiom(name: string): Idiom {
  function register({ services }: Application, request: Lifecycle): void {
    const lifecycles = { singleton: Lifecycle.Singleton, transient: Lifecycle.Transient, request };
    for (const service of services) {
      const { Class, scope, factory } = service;
      if (scope === 'value' || service.async) continue;
      if (bindsAsClass(name, service)) {
        decorate(service, injectable());
        container.register(Class, { useClass: Class }, { lifecycle: lifecycles[scope] });
      } else if (scope === 'transient') {
        container.register(Class, { useFactory: factory });
      } else {
        const caching = scope === 'singleton' ? instanceCachingFactory : instancePerContainerCachingFactory;
        container.register(Class, { useFactory: caching(factory) });
      }
    }
  }

  function childWith(token: Class, value: Instance): DependencyContainer {
    return container.createChildContainer().register(token, { useValue: value });
  }

  return {
    factory: factoriesFor(name, askingFactory('resolve')),

    wire(application): Wired<Class, DependencyContainer> {
      register(application, Lifecycle.ContainerScoped);
      const Root = application.root.Class;
      const Value = valueOf(application)?.Class;
      const Awaited = asyncOf(application)?.Class;
      const notConstructed = disposablesOf(application).filter((service) => !bindsAsClass(name, service));
      return {
        tokenOf: ({ Class }) => Class,
        resolve: (token) => container.resolve(token),
        override: (leaf, fake) => childWith(leaf.Class, fake).resolve(Root),
        open(value, awaited) {
          const child = childWith(Value!, value);
          return Awaited ? child.register(Awaited, { useValue: awaited! }) : child;
        },
        resolveIn: (child) => child.resolve(Root),
        close(child) {
          // It disposes only what it constructed itself, and never a factory's result.
          for (const { Class } of notConstructed) dispose(child.resolve(Class));
          return child.dispose();
        },
      };
    },

    wirePerCall(application) {
      register(application, Lifecycle.ResolutionScoped);
      const Root = application.root.Class;
      let current: Instance;
      container.register(valueOf(application)!.Class, { useFactory: () => current });
      return (value) => {
        current = value;
        return container.resolve(Root);
      };
    },
  };
}

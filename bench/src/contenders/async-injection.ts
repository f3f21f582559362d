import 'reflect-metadata/lite';
import { createRequire } from 'node:module';
import type * as Library from 'async-injection' with { 'resolution-mode': 'require' };
import { decorate, disposablesOf, dispose, valueOf, type Class, type Service } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import { askingFactory, bindsAsClass, factoriesFor } from '../source.js';

// Its ES modules import each other with no extensions, which Node refuses.
const { Container, Injectable } = createRequire(import.meta.url)('async-injection') as typeof Library;

export function idiom(name: string): Idiom {
  // A look-up cannot wait, so what needs the async factory is bound as a class.
  const asClass = (service: Service): boolean =>
    !service.async && (bindsAsClass(name, service) || service.waits);

  function bind(container: Library.Container, service: Service): void {
    const { Class, factory, deps } = service;
    const binding = asClass(service)
      ? container.bindClass(Class)
      : service.async
        ? container.bindAsyncFactory(Class, (from) => factory(from.get(deps[0].Class)) as never)
        : container.bindFactory(Class, factory);
    if (service.scope !== 'transient') binding.asSingleton();
  }

  return {
    factory: factoriesFor(name, askingFactory('get')),

    wire(application): Wired<Class, Library.Container> {
      const container = new Container();
      for (const service of application.services) {
        if (asClass(service)) decorate(service, Injectable());
        if (service.scope === 'singleton' || service.scope === 'transient') bind(container, service);
      }
      const Root = application.root.Class;
      const Value = valueOf(application)?.Class;
      const scoped = application.services.filter(({ scope }) => scope === 'request');
      const disposables = disposablesOf(application);
      return {
        tokenOf: ({ Class }) => Class,
        resolve: (token) => container.get(token),
        // A parent's bindings never see a child's, so an override goes in a clone.
        override(leaf, fake) {
          const clone = container.clone();
          clone.bindConstant(leaf.Class, fake);
          return clone.get(Root);
        },
        open(value) {
          const child = new Container(container);
          child.bindConstant(Value!, value);
          for (const service of scoped) bind(child, service);
          return child;
        },
        resolveIn: (child) => child.get(Root),
        resolveAsyncIn: (child) => child.resolve(Root),
        // releaseSingletons() calls only @Release methods, and the package does not export that decorator.
        close(child) {
          for (const { Class } of disposables) dispose(child.get(Class));
        },
      };
    },
  };
}

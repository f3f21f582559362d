import { Container, Injectable, type RequestScope } from '../../../dist/index.js';
import { classesOf, decorate, valueOf, type Application, type Class, type Instance } from '../application.js';
import type { Contender, Idiom, Wired } from '../contender.js';

export function containerOf(application: Application, name: string, jit?: boolean): Container {
  const container = new Container({ jit });
  for (const service of application.services) {
    const { Class, scope } = service;
    const binder = container.bind<Instance>(Class);
    if (scope === 'value') {
      binder.toScopeValue();
    } else if (service.async) {
      binder.toAsyncFactory(classesOf(service.deps), service.factory as () => never).inRequestScope();
    } else {
      if (name === 'deps') Injectable({ scope, deps: classesOf(service.deps) })(Class as never);
      else decorate(service, Injectable({ scope }));
      const binding = binder.toSelf();
      if (service.disposable) binding.onDispose((instance) => (instance.dispose as () => void)());
    }
  }
  return container;
}

export const idiom = (name: string, { jit }: Contender['options']): Idiom => ({
  wire(application): Wired<Class, RequestScope> {
    const container = containerOf(application, name, jit);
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
  },
});

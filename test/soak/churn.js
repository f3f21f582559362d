import { Container } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { growthOver } from './heap.js';

class Reader {
  constructor(id) {
    this.id = id;
  }
}

/** Runs `step` over and over on one long-lived container. Each step gives the id that it found. */
async function churn(total, wire, step) {
  const counts = { made: 0, disposed: 0, crossed: 0 };
  class Resource extends Reader {
    constructor(id) {
      super(id);
      counts.made++;
    }

    [Symbol.dispose]() {
      counts.disposed++;
    }
  }
  const root = new Container();
  wire(root, Resource);
  const growth = await growthOver(total, async (from, to) => {
    for (let id = from; id < to; id++) if ((await step(root, id, Resource)) !== id) counts.crossed++;
  });
  const result = { ...counts, growth };
  // Only now may the root be collected, with whatever it wrongly holds.
  await root.dispose();
  return result;
}

/** Half of the scopes own something and are disposed. The others own nothing, and are just dropped. */
export function churnScopes(total) {
  return churn(
    total,
    (root, Resource) => {
      root.bind('id').toScopeValue();
      for (const Class of [Reader, Resource]) root.bind(Class).toSelf(['id']).inRequestScope();
    },
    (root, id, Resource) =>
      id % 2
        ? root.createScope().provide('id', id).resolve(Reader).id
        : runInScope(root, (scope) => scope.provide('id', id).resolve(Resource).id),
  );
}

/** The same for isolated children, each of which overrides a binding and builds a singleton with it. */
export function churnChildren(total) {
  return churn(
    total,
    (root, Resource) => {
      root.bind('id').toValue(-1);
      for (const Class of [Reader, Resource]) root.bind(Class).toSelf(['id']);
    },
    async (root, id, Resource) => {
      const child = root.createChildContainer({ isolate: true });
      child.bind('id').toValue(id);
      if (id % 2) return child.resolve(Reader).id;
      const found = child.resolve(Resource).id;
      await child.dispose();
      return found;
    },
  );
}

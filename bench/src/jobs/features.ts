// The search for cliffs: the service's request with one feature added. Each request uses the feature, and checks it.
import assert from 'node:assert/strict';
import type { Container } from '../../../dist/index.js';
import { load, type Class, type Instance } from '../application.js';
import { importTenon } from '../build.js';
import type { FeatureName } from '../contender.js';
import { containerOf, wiredOf } from '../contenders/tenon.js';
import { changed, RESOLVER_FACTORY, SECOND_DISPOSER, service, type Changes } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT } from '../timing.js';
import { timeRequests } from './service.js';

const { all, factoryOf, lazy } = await importTenon('.');

/** The part of the service's graph that the features look at. */
interface Root {
  checkout: { orders: { products: Instance } };
  extra: unknown;
}

/** What a feature does to a container that has the service's bindings. */
interface Addition {
  /** Gives the container on which the next request opens its scope. */
  nextContainer?(): Container;
  /** Uses the feature as a handler would, and tells whether it gave the right result. */
  use?(root: Root): boolean;
  /** Checks, off the clock, what this many requests have done in all. */
  check?(requests: number): void;
}

interface Feature {
  changes?: Changes;
  /** A dependency that the controller takes last, as `extra`. */
  extra?(classes: Record<string, Class>): unknown;
  add?(container: Container, classes: Record<string, Class>): Addition;
}

class Line {
  constructor(
    readonly quantity: unknown,
    readonly products: unknown,
  ) {}
}

class TenantSettings {
  constructor(readonly tenant: unknown) {}
}

const RULES = [
  class StockRule {
    constructor(readonly products: unknown) {}
  },
  class PriceRule {
    constructor(readonly products: unknown) {}
  },
  class RegionRule {
    constructor(readonly products: unknown) {}
  },
];

const productsOf = (root: Root): Instance => root.checkout.orders.products;

const FEATURES: Record<FeatureName, Feature> = {
  disposer: { changes: SECOND_DISPOSER },
  resolver: { changes: RESOLVER_FACTORY },
  'async-hook': { changes: { Session: { asyncHook: true } } },
  'async-disposer': { changes: { Transaction: { asyncDisposer: true } } },
  lazy: {
    extra: ({ Orders }) => lazy(Orders),
    add: () => ({ use: (root) => (root.extra as Instance).products === productsOf(root) }),
  },
  wrapper: {
    add(container, { Products }) {
      class CachedProducts extends Products {
        constructor(readonly inner: Instance) {
          super(inner.transaction);
        }
      }
      container.wrap(Products).toClass(CachedProducts, [Products]);
      return { use: (root) => productsOf(root).inner instanceof Products };
    },
  },
  'factory-of': {
    extra: () => factoryOf(Line, ['quantity']),
    add(container, { Products }) {
      container.bind(Line).toSelf(['quantity', Products]).inTransientScope();
      return {
        use(root) {
          const line = (root.extra as (quantity: number) => Line)(2);
          return line.quantity === 2 && line.products === productsOf(root);
        },
      };
    },
  },
  tenant: {
    extra: () => TenantSettings,
    add(container) {
      container.bind('tenant').toChildValue();
      container.bind(TenantSettings).toSelf(['tenant']).inContainerScope();
      const tenants = Array.from({ length: KEPT }, (_, id) => {
        const child = container.createChildContainer();
        child.bind('tenant').toValue(id);
        return child;
      });
      let current = 0;
      return {
        nextContainer: () => tenants[(current = (current + 1) % KEPT)],
        use: (root) => (root.extra as TenantSettings).tenant === current,
      };
    },
  },
  collection: {
    extra: () => all('rule'),
    add(container, { Products }) {
      for (const Rule of RULES) container.append('rule').toClass(Rule, [Products]).inRequestScope();
      return {
        use(root) {
          const rules = root.extra as Instance[];
          return rules.length === RULES.length && rules[RULES.length - 1].products === productsOf(root);
        },
      };
    },
  },
  middleware: {
    add(container) {
      let creations = 0;
      container.use((_creation, next) => {
        creations++;
        return next();
      });
      const scoped = service().filter(({ scope }) => scope === 'request').length;
      return {
        check: (requests) => assert(creations >= requests * scoped, 'The middleware missed a creation'),
      };
    },
  },
};

export const added: Measure = ({ contender, idiom, idiomName, ms }) => {
  const { feature } = contender.options;
  const { changes, extra, add }: Feature = feature ? FEATURES[feature] : {};
  const application = load(changed(service(), { ...changes, Controller: { extra: !!extra } }), idiom);
  const classes = Object.fromEntries(application.services.map(({ name, Class }) => [name, Class]));
  const container = containerOf(application, idiomName, { extra: extra?.(classes) });
  const { nextContainer, use, check } = add?.(container, classes) ?? {};
  const wired = wiredOf(application, container);
  if (nextContainer) wired.open = (user) => nextContainer().createScope().provide(classes.User, user);
  return timeRequests(application, wired, ms, { use, check });
};

/** Unusual ways to provide an object. Whichever is used, the object must have the life of a plain instance. */
import { OnStart, OnStop, PostConstruct, PreDestroy } from 'tenon-di';
import type { BindingOptions, Container, Dependency, Interceptor } from 'tenon-di';
import { currentScope } from 'tenon-di/node';
import { replacements } from '../../support/replacements';

export const SUBJECT = 'subject';

export const LIFETIMES = {
  singleton: 'inSingletonScope',
  container: 'inContainerScope',
  request: 'inRequestScope',
  transient: 'inTransientScope',
} as const;
export type Lifetime = keyof typeof LIFETIMES;

export const DISPOSERS = ['@PreDestroy', 'Symbol.dispose', 'an own Symbol.asyncDispose'] as const;

/** What has happened to one underlying object, with the scope that was ambient each time. */
export type Life = [event: string, ambient: unknown][];

export interface Subject {
  note(event: string): void;
}

/** Gives a class whose instances record their lives in `lives`. */
export function recordingClass(lives: Life[], disposer: (typeof DISPOSERS)[number], hasHooks: boolean) {
  class Recording implements Subject {
    readonly life: Life = [];

    constructor() {
      lives.push(this.life);
      this.note('create');
      if (disposer === 'an own Symbol.asyncDispose')
        Object.assign(this, { [Symbol.asyncDispose]: async () => this.note('dispose') });
    }

    note(event: string) {
      this.life.push([event, currentScope()]);
    }
  }
  const add = (key: string | symbol, event: string, decorator?: typeof PreDestroy) => {
    const value = function (this: Subject) {
      this.note(event);
    };
    Object.defineProperty(Recording.prototype, key, { value, writable: true, configurable: true });
    decorator?.()(Recording.prototype, key, { value });
  };
  if (disposer === '@PreDestroy') add('close', 'dispose', PreDestroy);
  if (disposer === 'Symbol.dispose') add(Symbol.dispose, 'dispose');
  if (hasHooks) add('start', 'start', OnStart);
  if (hasHooks) add('stop', 'stop', OnStop);
  return Recording;
}

export interface Setting {
  readonly container: Container;
  readonly Class: ReturnType<typeof recordingClass>;
  readonly lifetime: Lifetime;
  /** The dependencies that the path wants the provider to have. */
  readonly deps: Dependency[];
}

export interface Provider {
  /** Binds `SUBJECT`. */
  bind(setting: Setting): unknown;
  /** Only a path that awaits can use it. */
  async?: true;
  /** The events that stand for starting, stopping and disposal, if there are others than the object's own. */
  events?: Record<string, string[]>;
}

type Options = BindingOptions<Subject>;
const passing: Interceptor = { intercept: (_, next) => next() };
const proxyOf = <T extends object>(target: T) => new Proxy(target, {});

function toClass(
  { container, Class, lifetime, deps }: Setting,
  type: unknown = Class,
  token = SUBJECT,
): Options {
  const options = container.bind<Subject>(token).toClass(type as never, deps);
  return options[LIFETIMES[lifetime]]();
}

function toFactory(
  { container, Class, lifetime, deps }: Setting,
  make: () => unknown = () => new Class(),
): Options {
  const options = container.bind<Subject>(SUBJECT).toFactory(deps, make as never);
  return options[LIFETIMES[lifetime]]();
}

/** Binds a factory that passes on what another provider made. */
function passingOn(setting: Setting): Options {
  toClass(setting, setting.Class, 'original');
  return toFactory({ ...setting, deps: ['original'] }, ((original: unknown) => original) as never);
}

const returning = (make: () => object) =>
  class {
    constructor() {
      return make();
    }
  };

const wrapper = (wrap: (inner: Subject) => unknown, bind: Provider['bind'] = toClass): Provider => ({
  bind(setting) {
    bind(setting);
    setting.container.wrap<Subject>(SUBJECT).toFactory(wrap as never);
  },
});

export const providers: Record<string, Provider> = {
  'a class': { bind: toClass },
  'a subclass': { bind: (it) => toClass(it, class Derived extends it.Class {}) },
  'a bound class': { bind: (it) => toClass(it, it.Class.bind(null)) },
  ...Object.fromEntries(
    Object.entries(replacements).map(([name, replace]): [string, Provider] => [
      `a class that is replaced by ${name}`,
      { bind: (it) => toClass(it, replace(it.Class)) },
    ]),
  ),
  'a constructor that returns another object': {
    bind: (it) =>
      toClass(
        it,
        returning(() => new it.Class()),
      ),
  },
  'a constructor that returns a proxy': {
    bind: (it) =>
      toClass(
        it,
        returning(() => proxyOf(new it.Class())),
      ),
  },
  'a constructor that returns a frozen object': {
    bind: (it) =>
      toClass(
        it,
        returning(() => Object.freeze(new it.Class())),
      ),
  },
  'a class with an async @PostConstruct': {
    async: true,
    bind(it) {
      class Connecting extends it.Class {
        @PostConstruct() async connect() {}
      }
      toClass(it, Connecting);
    },
  },
  'an intercepted class': { bind: (it) => toClass(it).intercept(passing) },

  'a factory': { bind: toFactory },
  'a factory that returns a proxy': { bind: (it) => toFactory(it, () => proxyOf(new it.Class())) },
  'a factory that returns a promise': {
    async: true,
    bind: (it) => toFactory(it, async () => new it.Class()),
  },
  'a factory that takes a resolver': {
    bind: ({ container, Class, lifetime }) => {
      const options = container.bind(SUBJECT).toFactory(() => new Class());
      options[LIFETIMES[lifetime]]();
    },
  },
  'an intercepted factory result': { bind: (it) => toFactory(it).intercept(passing) },
  "a factory that passes on another provider's instance": { bind: passingOn },
  "an intercepted factory that passes on another provider's instance": {
    bind: (it) => passingOn(it).intercept(passing),
  },
  'an alias': {
    bind(it) {
      toClass(it, it.Class, 'original');
      it.container.bind(SUBJECT).toAlias('original');
    },
  },

  'an onActivation that keeps the instance': { bind: (it) => toClass(it).onActivation(() => {}) },
  'an onActivation that gives a proxy': { bind: (it) => toClass(it).onActivation(proxyOf) },
  'an onActivation that gives a proxy of an intercepted factory result': {
    bind: (it) => toFactory(it).intercept(passing).onActivation(proxyOf),
  },
  'an onActivation that replaces the instance': {
    bind: (it) => toClass(it, class {}).onActivation(() => new it.Class()),
  },
  'an async onActivation that gives a proxy': {
    async: true,
    bind: (it) => toClass(it).onActivation(async (instance) => proxyOf(instance)),
  },
  "onError's substitute": {
    bind: (it) => toFactory(it, () => JSON.parse('')).onError(() => new it.Class()),
  },

  'a wrapper that gives what it wraps': wrapper((inner) => inner),
  'a wrapper that gives a proxy': wrapper(proxyOf),
  'a wrapper that gives an heir of what it wraps': wrapper(Object.create),
  'a wrapper that holds what it wraps': wrapper((inner) => ({ inner })),
  'a wrapper that gives a proxy of an intercepted factory result': wrapper(proxyOf, (it) =>
    toFactory(it).intercept(passing),
  ),
  'two wrappers that give proxies': wrapper(proxyOf, wrapper(proxyOf).bind),
  'an async wrapper that gives a proxy': { async: true, ...wrapper(async (inner) => proxyOf(inner)) },
  'a wrapper class whose constructor returns a proxy': {
    bind(it) {
      class Wrapper {
        constructor(inner: Subject) {
          return proxyOf(inner);
        }
      }
      toClass(it);
      it.container.wrap(SUBJECT).toClass(Wrapper, [SUBJECT]);
    },
  },

  'a binding with two hooks of each kind': {
    events: {
      start: ['start', 'onStart 1', 'onStart 2'],
      stop: ['onStop 1', 'onStop 2', 'stop'],
      dispose: ['onDispose 1', 'onDispose 2'],
    },
    bind(it) {
      const options = toClass(it);
      const hooks = it.lifetime === 'singleton' ? (['onStart', 'onStop'] as const) : [];
      for (const hook of [...hooks, 'onDispose'] as const)
        for (const n of [1, 2]) options[hook]((subject) => subject.note(`${hook} ${n}`));
    },
  },
};

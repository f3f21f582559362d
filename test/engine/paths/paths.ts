/** The ways in which an instance comes to be. */
import { all, asyncFactoryOf, factoryOf, getter, Inject, lazy, optional, props } from 'tenon-di';
import type { Container, Dependency, Middleware, RequestScope, Resolver } from 'tenon-di';
import { SUBJECT } from './providers';

export const CONSUMER = 'consumer';

export interface Path {
  /** Adds what the path needs beside `SUBJECT`. */
  bind?(container: Container): unknown;
  /** Has `SUBJECT` built for a scope, and gives a promise if it awaits. */
  reach(scope: RequestScope): unknown;
  awaits?: true;
  /** What the provider of `SUBJECT` must depend on. */
  deps?: Dependency[];
  /** Whether the path leads through `CONSUMER`, a transient. */
  hasConsumer?: true;
  /** Whether it builds a new instance whatever the lifetime. */
  buildsAnew?: true;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- each path's consumer has a shape of its own */

/** A path through a consumer. `use` makes the consumer reach for the subject, if building it has not. */
function through(bind: (container: Container) => unknown, use: (consumer: any) => unknown = () => {}): Path {
  return { bind, hasConsumer: true, reach: (scope) => use(scope.resolve(CONSUMER)) };
}

const awaited = (path: Path, use: (consumer: any) => unknown = () => {}): Path => ({
  ...path,
  awaits: true,
  reach: async (scope) => use(await scope.resolveAsync(CONSUMER)),
});

export class Holder {
  constructor(readonly held: any) {}
}

const holding = (dependency: Dependency) => (container: Container) =>
  container.bind(CONSUMER).toClass(Holder, [dependency]).inTransientScope();

const resolving = (factory: (resolver: Resolver) => unknown) => (container: Container) =>
  container.bind(CONSUMER).toFactory(factory).inTransientScope();

/** The consumer holds a factory of something that depends on the subject. */
const holdingFactory = (marker: typeof factoryOf | typeof asyncFactoryOf) => (container: Container) => {
  container
    .bind('job')
    .toFactory([SUBJECT, 'argument'], (subject) => ({ subject }))
    .inTransientScope();
  holding(marker('job', ['argument']))(container);
};

const resolve: Path = { reach: (scope) => void scope.resolve(SUBJECT) };
const resolveAsync: Path = { awaits: true, reach: (scope) => scope.resolveAsync(SUBJECT) };

const under = (middleware: Middleware, path: Path): Path => ({
  ...path,
  bind: (container) => container.use(middleware),
});

export const paths: Record<string, Path> = {
  resolve,
  resolveAsync,
  resolveAll: { reach: (scope) => void scope.resolveAll(SUBJECT) },
  tryResolve: { reach: (scope) => void scope.tryResolve(SUBJECT) },
  'resolveAsync, after an async dependency': {
    ...resolveAsync,
    deps: ['connection'],
    bind: (container) =>
      container
        .bind('connection')
        .toAsyncFactory([], async () => ({}))
        .inTransientScope(),
  },

  middleware: under((_, next) => next(), resolve),
  'async middleware': under(async (_, next) => next(), resolveAsync),
  'middleware that defers next': under((_, next) => Promise.resolve().then(next), resolveAsync),

  "a constructor's parameter": through(holding(SUBJECT)),
  "a constructor's parameter, awaited": awaited(through(holding(SUBJECT))),
  'an optional parameter': through(holding(optional(SUBJECT))),
  'a list': through(holding(all(SUBJECT))),
  props: through(holding(props({ subject: SUBJECT }))),
  'a field': through((container) => {
    class Consumer {
      @Inject(SUBJECT) subject: unknown;
    }
    container.bind(CONSUMER).toClass(Consumer).inTransientScope();
  }),
  "a wrapper's dependency": through((container) => {
    resolving(() => ({}))(container);
    container.wrap(CONSUMER).toFactory([SUBJECT], (inner) => inner);
  }),

  'a resolver': through(resolving((resolver) => ({ subject: resolver.resolve(SUBJECT) }))),
  'a resolver, after an await': awaited(
    through(resolving((resolver) => Promise.resolve().then(() => resolver.resolveAllAsync(SUBJECT)))),
  ),
  'a resolver that was kept': through(
    resolving((resolver) => ({ resolver })),
    ({ resolver }) => void resolver.resolve(SUBJECT),
  ),
  "onActivation's resolver": through((container) =>
    resolving(() => ({}))(container).onActivation((_, resolver) => void resolver.resolve(SUBJECT)),
  ),
  'a getter': through(holding(getter(SUBJECT)), ({ held }) => void held()),
  'a lazy proxy': through(holding(lazy(SUBJECT)), ({ held }) => void held.note),

  factoryOf: { ...through(holding(factoryOf(SUBJECT)), ({ held }) => void held()), buildsAnew: true },
  "factoryOf, for its class's dependency": through(holdingFactory(factoryOf), ({ held }) => void held(1)),
  asyncFactoryOf: {
    ...awaited(through(holding(asyncFactoryOf(SUBJECT))), ({ held }) => held()),
    buildsAnew: true,
  },
  "asyncFactoryOf, for its class's dependency": awaited(through(holdingFactory(asyncFactoryOf)), ({ held }) =>
    held(1),
  ),
};

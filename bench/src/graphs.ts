/** One thing to build. A `value` is given to each scope by the caller; all others are classes. */
export interface Spec {
  name: string;
  scope: 'singleton' | 'transient' | 'request' | 'value';
  deps: string[];
  /** Made by a factory, in every idiom. */
  byFactory?: boolean;
  /** Its factory asks a resolver for its dependencies, in a container that has such factories. */
  asks?: boolean;
  /** Its factory is async. */
  async?: boolean;
  /** Has a `dispose` method, which its scope must call. */
  disposable?: boolean;
  asyncDisposer?: boolean;
  /** A dependency that the constructor takes last, as a function that gives it. */
  getter?: string;
  /** A dependency that is set on a field after construction. */
  field?: string;
  /** The method to call once the instance is built. */
  hook?: string;
  asyncHook?: boolean;
  /** Its constructor takes one more argument, `extra`, which the job supplies. */
  extra?: boolean;
  /** The method that runs inside the interceptor. */
  intercepted?: string;
  /** The source of its other methods. */
  methods?: string;
}

/** Everything that a spec depends on: through its constructor, its getter and its field. */
export const needsOf = ({ deps, getter, field }: Spec): string[] =>
  [...deps, getter, field].filter((name) => name !== undefined);

/** Whether `new`, with the dependencies as arguments, is all that it takes to build. */
export const isPlain = ({ byFactory, getter, field, hook }: Omit<Spec, 'deps'>): boolean =>
  !byFactory && !getter && !field && !hook;

/** Classes that depend on nothing. */
export function flat(size: number): Spec[] {
  return Array.from({ length: size }, (_, i) => ({ name: `Service${i}`, scope: 'singleton', deps: [] }));
}

/** A balanced binary tree. As in every graph here, dependencies come first and the root is last. */
export function tree(size: number, scope: Spec['scope']): Spec[] {
  const specs: Spec[] = [];
  const visit = (i: number): string => {
    const deps = [2 * i, 2 * i + 1].filter((child) => child <= size).map(visit);
    specs.push({ name: `Service${i}`, scope, deps });
    return `Service${i}`;
  };
  visit(1);
  return specs;
}

/** One value and 10 request-scoped classes, several of them shared, over 5 singletons. */
export function request(): Spec[] {
  return [
    { name: 'Config', scope: 'singleton', deps: [] },
    { name: 'Logger', scope: 'singleton', deps: ['Config'] },
    { name: 'Database', scope: 'singleton', deps: ['Config', 'Logger'] },
    { name: 'Cache', scope: 'singleton', deps: ['Config'] },
    { name: 'Mailer', scope: 'singleton', deps: ['Config', 'Logger'] },
    { name: 'User', scope: 'value', deps: [] },
    { name: 'Session', scope: 'request', deps: ['User'] },
    { name: 'Transaction', scope: 'request', deps: ['Database'] },
    { name: 'Audit', scope: 'request', deps: ['Session', 'Logger'] },
    { name: 'Customers', scope: 'request', deps: ['Transaction', 'Cache'] },
    { name: 'Products', scope: 'request', deps: ['Transaction', 'Cache'] },
    { name: 'Orders', scope: 'request', deps: ['Transaction'] },
    { name: 'Pricing', scope: 'request', deps: ['Products', 'Config'] },
    { name: 'Receipts', scope: 'request', deps: ['Customers', 'Mailer'] },
    { name: 'Checkout', scope: 'request', deps: ['Orders', 'Pricing', 'Receipts', 'Audit'] },
    { name: 'Controller', scope: 'request', deps: ['Checkout', 'Session'] },
  ];
}

/** The root of the service's graph. `place` is intercepted, and gives the user that the getter found. */
export interface Controller {
  checkout: { place(quantity: number): Record<string, unknown> };
}

/** One value and nine request-scoped providers over three singletons, with the features that services use. */
export function service(): Spec[] {
  return [
    { name: 'Config', scope: 'singleton', deps: [] },
    { name: 'Logger', scope: 'singleton', deps: ['Config'] },
    { name: 'Database', scope: 'singleton', deps: ['Config', 'Logger'] },
    { name: 'User', scope: 'value', deps: [] },
    { name: 'Transaction', scope: 'request', deps: ['Database'], byFactory: true, disposable: true },
    { name: 'Session', scope: 'request', deps: ['User'], hook: 'restore' },
    {
      name: 'Audit',
      scope: 'request',
      deps: ['Logger'],
      getter: 'User',
      methods: 'actor() { return this.getUser(); }',
    },
    { name: 'Customers', scope: 'request', deps: ['Transaction', 'Session'] },
    { name: 'Products', scope: 'request', deps: ['Transaction'] },
    { name: 'Orders', scope: 'request', deps: ['Transaction', 'Products'] },
    { name: 'Pricing', scope: 'request', deps: ['Config'], field: 'Logger' },
    {
      name: 'Checkout',
      scope: 'request',
      deps: ['Customers', 'Orders', 'Pricing', 'Audit'],
      intercepted: 'place',
      methods: 'place(quantity) { return quantity > 0 ? this.audit.actor() : undefined; }',
    },
    { name: 'Controller', scope: 'request', deps: ['Checkout', 'Session'] },
  ];
}

/** What to change in a graph, by the name of the spec. */
export type Changes = Record<string, Partial<Spec>>;

export const changed = (specs: Spec[], changes: Changes): Spec[] =>
  specs.map((spec) => ({ ...spec, ...changes[spec.name] }));

/** The two ways in which the service's graph grows. `Orders` uses the transaction, so it must be disposed first. */
export const SECOND_DISPOSER: Changes = { Orders: { disposable: true } };
export const RESOLVER_FACTORY: Changes = { Customers: { byFactory: true, asks: true } };

/** Two transients over two singletons. Both take the file, which is known only at run time. */
export function importJob(): Spec[] {
  return [
    { name: 'Config', scope: 'singleton', deps: [] },
    { name: 'Logger', scope: 'singleton', deps: ['Config'] },
    { name: 'File', scope: 'value', deps: [] },
    { name: 'Parser', scope: 'transient', deps: ['File', 'Config'] },
    { name: 'ImportJob', scope: 'transient', deps: ['File', 'Parser', 'Logger'] },
  ];
}

/** A tree of 12 services whose leaves take the tenant and a singleton. `request` here means one for each tenant. */
export function tenant(): Spec[] {
  return [
    { name: 'Database', scope: 'singleton', deps: [] },
    { name: 'Tenant', scope: 'value', deps: [] },
    ...tree(12, 'request').map((spec) =>
      spec.deps.length > 0 ? spec : { ...spec, deps: ['Tenant', 'Database'] },
    ),
  ];
}

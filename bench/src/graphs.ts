/** One thing to build. A `value` is given to each scope by the caller; all others are classes. */
export interface Spec {
  name: string;
  scope: 'singleton' | 'transient' | 'request' | 'value';
  deps: string[];
  /** Made by an async factory. */
  async?: boolean;
  /** Has a `dispose` method, which its scope must call. */
  disposable?: boolean;
}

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
export function request({ async = false, disposable = false } = {}): Spec[] {
  return [
    { name: 'Config', scope: 'singleton', deps: [] },
    { name: 'Logger', scope: 'singleton', deps: ['Config'] },
    { name: 'Database', scope: 'singleton', deps: ['Config', 'Logger'] },
    { name: 'Cache', scope: 'singleton', deps: ['Config'] },
    { name: 'Mailer', scope: 'singleton', deps: ['Config', 'Logger'] },
    { name: 'User', scope: 'value', deps: [] },
    { name: 'Session', scope: 'request', deps: ['User'], async },
    { name: 'Transaction', scope: 'request', deps: ['Database'], disposable },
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

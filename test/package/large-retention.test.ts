import { runNode } from '../support/scratch-project';

/** Runs `body` in a process of its own, and gives the names of the watched objects that were not collected. */
function survivorsOf(body: string): string[] {
  const program = `
    import { setImmediate } from 'node:timers/promises';
    import { anyNamed, Container, factoryOf, Injectable, INJECTION_POINT, named, props } from 'tenon-di';
    const root = (globalThis.root = new Container());
    const watched = new Map();
    const watch = (name, value) => (watched.set(name, new WeakRef(value)), value);
    const disposable = () => ({ [Symbol.dispose]() {} });
    const wrapper = (inner) => watch('wrapper', { inner: watch('wrapped', inner) });
    await (async () => { ${body} })();
    for (let i = 0; i < 4; i++) await setImmediate().then(gc);
    console.log(JSON.stringify([...watched.keys()].filter((name) => watched.get(name).deref())));`;
  const { stdout, stderr } = runNode(['--expose-gc', '--input-type=module', '--eval', program]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('only a singleton for any name keeps something for a name', () => {
  const survivors = survivorsOf(`
    root.bind('router').toFactory((resolver) => resolver);
    for (const scope of ['Transient', 'Request', 'Singleton']) {
      root.bind(anyNamed(scope)).toFactory([INJECTION_POINT], () => ({}))['in' + scope + 'Scope']();
      const token = watch(scope, named(scope, 'x'));
      const request = root.createScope();
      request.resolve(token);
      await request.dispose();
    }
    root.resolve('router').resolve(watch('asked through a resolver', named('Transient', 'y')));
    root.resolve('router').resolve(named('Transient', 'z'));`);
  expect(survivors).toEqual(['Singleton']);
});

test('a request keeps its instance for a name across a collection', () => {
  const survivors = survivorsOf(`
    root.bind(anyNamed('cache')).toFactory([], () => ({})).inRequestScope();
    const request = (globalThis.request = root.createScope());
    const first = request.resolve(named('cache', 'x'));
    for (let i = 0; i < 3; i++) await setImmediate().then(gc);
    if (request.resolve(named('cache', 'x')) === first) watch('same', first);`);
  expect(survivors).toEqual(['same']);
});

test("a singleton's factory keeps neither its arguments nor what it made", () => {
  const survivors = survivorsOf(`
    class Part {}
    Injectable({ deps: ['file'] })(Part);
    root.bind('job').toFactory([Part, 'file'], disposable);
    root.bind('holder').toFactory([factoryOf('job', ['file'])], (create) => create);
    const create = watch('the function', root.resolve('holder'));
    watch('result', create(watch('argument', disposable())));
    watch('owned result', create.owned(watch('owned argument', disposable())).value);`);
  expect(survivors).toEqual(['the function']);
});

test('the root keeps nothing of a tenant that has been disposed', () => {
  const survivors = survivorsOf(`
    root.bind('tenant').toChildValue();
    root.bind('log').toFactory([INJECTION_POINT], Object).inTransientScope();
    root.bind('pool').toFactory([], disposable);
    root.bind('store').toFactory([props({ tenant: 'tenant' }), 'pool'], disposable).inContainerScope();
    root.wrap('store').toFactory(wrapper);
    const child = watch('child', root.createChildContainer());
    const Own = watch('class', class {});
    child.bind('tenant').toValue(watch('value', {}));
    child.wrap('pool').toFactory(watch('wrapping function', (inner) => inner));
    child.bind(Own).toSelf(['log', 'store', factoryOf('log')]);
    child.resolve(Own);
    await child.dispose();`);
  expect(survivors).toEqual([]);
});

test('a long-lived signal does not keep the tenant whose middleware it would remove', () => {
  const survivors = survivorsOf(`
    const { signal } = (globalThis.controller = watch('controller', new AbortController()));
    const tenant = watch('tenant', root.createChildContainer());
    tenant.use(watch('middleware', (_, next) => next()), { signal });
    await tenant.dispose();`);
  expect(survivors).toEqual(['controller']);
});

test("the root does not remember a tenant's own tokens for the arguments of a factory", () => {
  const survivors = survivorsOf(`
    const file = watch('token', Symbol('file'));
    const tenant = root.createChildContainer();
    tenant.bind('job').toFactory([file], () => ({})).inTransientScope();
    tenant.resolve(factoryOf('job', [file]))('a.csv');
    await tenant.dispose();`);
  expect(survivors).toEqual([]);
});

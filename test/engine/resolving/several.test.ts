import { Container, Injectable, InjectionToken } from 'tenon-di';
import { errorOf, gate, rejectionOf } from '../../support/helpers';
import { routes } from '../../support/routes';

let root: Container;

beforeEach(() => {
  root = new Container();
});

describe('resolveAll', () => {
  test('keeps the order of registration, whatever the providers', () => {
    class Plugin {}
    root.bind('target').toValue('alias');
    root.bind('x').toValue('value');
    root.append('x').toClass(Plugin);
    root.append('x').toAlias('target');
    root.append('x').toFactory(() => 'factory');
    root.append('x').toValue('value');

    expect(root.resolveAll('x')).toEqual(['value', expect.any(Plugin), 'alias', 'factory', 'value']);
  });

  test('keeps that order when async members finish in another', async () => {
    const gates = [gate<number>(), gate<number>()];
    for (const { promise } of gates) root.append('x').toAsyncFactory(() => promise);
    const all = root.resolveAllAsync('x');
    gates[1].open(1);
    await gates[1].promise;
    gates[0].open(0);

    expect(await all).toEqual([0, 1]);
  });

  test('puts ancestors first, and a bind hides them until it is unbound', () => {
    const middle = root.createChildContainer();
    const leaf = middle.createChildContainer();
    const seen = () => [root, middle, leaf].map((each) => each.resolveAll('x').join(''));

    leaf.append('x').toValue('c');
    middle.append('x').toValue('b');
    root.append('x').toValue('a');
    expect(seen()).toEqual(['a', 'ab', 'abc']);
    middle.bind('x').toValue('B');
    middle.append('x').toValue('+');
    expect(seen()).toEqual(['a', 'B+', 'B+c']);
    middle.unbind('x');
    expect(seen()).toEqual(['a', 'a', 'ac']);
    middle.append('x').toValue('b');
    expect(seen()).toEqual(['a', 'ab', 'abc']);
  });

  test("gives each member its own lifetime, and shares the parent's singletons", () => {
    const make = () => ({});
    root.append('x').toFactory(make);
    root.append('x').toFactory(make).inRequestScope();
    const child = root.createChildContainer();
    child.append('x').toFactory(make).inTransientScope();
    const scope = child.createScope();
    const first = scope.resolveAll('x');
    const sameAsFirst = (members: unknown[]) => members.map((member, i) => member === first[i]);

    expect(sameAsFirst(scope.resolveAll('x'))).toEqual([true, true, false]);
    expect(sameAsFirst(root.createScope().resolveAll('x'))).toEqual([true, false]);
  });

  test('gives a new array each time, and does not flatten a member that is one', () => {
    root.bind('x').toValue([1, 2]);
    root.resolveAll('x').push('stray');

    expect(root.resolveAll('x')).toEqual([[1, 2]]);
  });

  test('fails when one member does', () => {
    root.append('x').toValue(1);
    root.append('x').toAlias('missing');

    expect(errorOf(() => root.resolveAll('x'))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['x', 'missing'],
    });
  });
});

describe('a token with several bindings', () => {
  test.each(routes)('is AMBIGUOUS_BINDING %s, and creates nothing', async (_, ask) => {
    const create = jest.fn();
    root.bind('x').toFactory(create);
    root.append('x').toFactory(create);
    const error = await rejectionOf(ask(root, 'x'));

    expect([error.code, error.path.at(-1)]).toEqual(['AMBIGUOUS_BINDING', 'x']);
    expect(error.message).toMatch(/2 bindings.*resolveAll/s);
    expect(create).not.toHaveBeenCalled();
  });

  test("is ambiguous in a child that appends to its parent's one, and only there", () => {
    root.append('x').toValue('parent');
    const child = root.createChildContainer();
    child.append('x').toValue('child');

    expect(errorOf(() => child.resolve('x')).code).toBe('AMBIGUOUS_BINDING');
    expect(root.resolve('x')).toBe('parent');
  });

  test('is not ambiguous in a child that binds it', () => {
    root.append('x').toValue(1);
    root.append('x').toValue(2);
    const child = root.createChildContainer();
    child.bind('x').toValue(3);

    expect(child.resolve('x')).toBe(3);
  });
});

describe('a token that two @Injectable classes claim', () => {
  const STORE = new InjectionToken<object>('Store');
  @Injectable(STORE)
  class DiskStore {}
  @Injectable(STORE)
  class MemoryStore {}

  test.each(routes)('is AMBIGUOUS_BINDING %s, and names both', async (_, ask) => {
    expect(await rejectionOf(ask(root, STORE))).toMatchObject({
      code: 'AMBIGUOUS_BINDING',
      message: expect.stringContaining('DiskStore, MemoryStore'),
    });
  });

  test('gives both from resolveAll', () => {
    const [disk, memory] = root.resolveAll(STORE);

    expect(disk).toBe(root.resolve(DiskStore));
    expect(memory).toBe(root.resolve(MemoryStore));
  });

  test.each(['bind', 'append'] as const)('is settled by %s, here or in a child', (verb) => {
    const child = root.createChildContainer();
    child[verb](STORE).toAlias(MemoryStore);
    expect(child.resolve(STORE)).toBe(root.resolve(MemoryStore));

    root[verb](STORE).toAlias(DiskStore);
    expect(root.resolve(STORE)).toBe(root.resolve(DiskStore));
  });

  test('becomes ambiguous as soon as the second is declared', () => {
    const CLOCK = new InjectionToken('Clock');
    Injectable(CLOCK)(class SystemClock {});
    root.resolve(CLOCK);
    Injectable(CLOCK)(class FrozenClock {});

    expect(errorOf(() => root.resolve(CLOCK)).code).toBe('AMBIGUOUS_BINDING');
  });
});

import { Container, ContainerModule, Inject, Injectable, InjectionToken, lazy, optional } from 'tenon-di';
import type { BindingScope, ValidationError } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import { Journal, type Resource } from '../../support/journal';

interface Mailer {
  send(): string;
}
const MAILER = new InjectionToken<Mailer>('Mailer');

@Injectable()
class Smtp {
  send() {
    return 'smtp';
  }
}

class Retrying {
  constructor(@Inject(MAILER) readonly inner: Mailer) {}
  send() {
    return `retry(${this.inner.send()})`;
  }
}

@Injectable()
class Orders {
  constructor(@Inject(MAILER) readonly mailer: Mailer) {}
}

const sending = (text: string): Mailer => ({ send: () => text });
const labelled = (label: string) => (inner: Mailer) => ({ inner, send: () => `${label}(${inner.send()})` });
const innerOf = (wrapper: unknown) => (wrapper as Retrying).inner;

let container: Container;

beforeEach(() => {
  container = new Container();
  container.bind(MAILER).toClass(Smtp);
});

test('consumers get the wrapper, and the wrapper gets what it wraps', () => {
  const smtp = container.resolve(MAILER);
  container.wrap(MAILER).toClass(Retrying);
  expect(container.resolve(Orders).mailer.send()).toBe('retry(smtp)');
  expect(innerOf(container.resolve(MAILER))).toBe(smtp);
});

test('a factory gets what it wraps and then its deps, and the last wrapper is outermost', () => {
  container.bind('label').toValue('log');
  container.wrap(MAILER).toClass(Retrying);
  container.wrap(MAILER).toFactory(['label'], (inner, label) => labelled(label)(inner));
  expect(container.resolve(MAILER).send()).toBe('log(retry(smtp))');
});

test.each<[BindingScope, number]>([
  ['singleton', 1],
  ['container', 2],
  ['request', 3],
  ['transient', 6],
])('a wrapper of a %s has that lifetime, also through an alias', (defaultScope, count) => {
  const root = new Container({ defaultScope });
  root.bind(Smtp).toSelf();
  root.bind(MAILER).toAlias(Smtp);
  root.wrap(Smtp).toFactory(labelled('a'));
  root.wrap(MAILER).toClass(Retrying);
  const scopes = [root.createScope(), root.createScope(), root.createChildContainer().createScope()];
  const twice = [...scopes, ...scopes];
  expect(new Set(twice.map((scope) => scope.resolve(Smtp))).size).toBe(count);
  expect(new Set(twice.map((scope) => scope.resolve(MAILER))).size).toBe(count);
  expect(scopes[0].resolve(MAILER).send()).toBe('retry(a(smtp))');
});

test('it wraps each member of a collection', () => {
  container.wrap(MAILER).toClass(Retrying);
  container.append(MAILER).toValue(sending('sms'));
  const first = container.resolveAll(MAILER);
  expect(first.map((each) => each.send())).toEqual(['retry(smtp)', 'retry(sms)']);
  container.append(MAILER).toValue(sending('fax'));
  expect(container.resolveAll(MAILER)[1]).toBe(first[1]);
});

test("it survives rebind, and follows a rebind of an alias's target", () => {
  container.wrap(MAILER).toClass(Retrying);
  container.resolve(MAILER);
  container.rebind(MAILER).toAlias('real');
  for (const text of ['one', 'two']) {
    container.rebind('real').toValue(sending(text));
    expect(container.resolve(MAILER).send()).toBe(`retry(${text})`);
  }
});

test('it provides nothing by itself', () => {
  container.wrap(MAILER).toClass(Retrying);
  container.unbind(MAILER);
  expect(container.isBound(MAILER)).toBe(false);
  expect(container.tryResolve(MAILER)).toBeUndefined();
});

test('a lazy link to what it wraps does not lead back to the wrapper', () => {
  container.wrap(MAILER).toClass(Retrying, [lazy(MAILER)]);
  expect(container.resolve(MAILER).send()).toBe('retry(smtp)');
});

test('both the wrapper and what it wraps may be async', async () => {
  container.rebind(MAILER).toAsyncFactory(async () => sending('late'));
  container.wrap(MAILER).toFactory(async (inner) => labelled('a')(inner));
  expect((await container.resolveAsync(Orders)).mailer.send()).toBe('a(late)');
});

test('a provided scope value is wrapped, and an optional one may still be absent', () => {
  container.rebind(MAILER).toScopeValue();
  container.wrap(MAILER).toClass(Retrying);
  container.bind('maybe').toAlias(optional(MAILER, 'none'));
  expect(container.createScope().provide(MAILER, sending('given')).resolve(MAILER).send()).toBe(
    'retry(given)',
  );
  expect(container.createScope().resolve('maybe')).toBe('none');
});

describe('in a child', () => {
  test("a wrapper is the child's own, around the parent's instance", () => {
    const child = container.createChildContainer();
    expect(container.createChildContainer().resolve(Orders).mailer.send()).toBe('smtp');
    child.wrap(MAILER).toClass(Retrying);
    expect(child.resolve(Orders).mailer.send()).toBe('retry(smtp)');
    expect(innerOf(child.resolve(MAILER))).toBe(container.resolve(MAILER));
    expect(container.createChildContainer().resolve(Orders).mailer.send()).toBe('smtp');
  });

  test('an unbound class stays shared under a wrapper', () => {
    const child = container.createChildContainer();
    child.wrap(Smtp).toFactory(labelled('a'));
    expect(innerOf(child.resolve(Smtp))).toBe(container.resolve(Smtp));
  });

  test("a wrapper goes around the parent's one wrapper of an @Injectable class", () => {
    const child = container.createChildContainer();
    container.wrap(Smtp).toFactory(labelled('parent'));
    child.wrap(Smtp).toFactory(labelled('child'));
    const parents = container.resolve(Smtp);
    expect(innerOf(child.resolve(Smtp))).toBe(parents);
    expect(container.resolve(Smtp)).toBe(parents);
  });

  test("the parent's wrapper is shared, and also wraps what the child binds or isolates", () => {
    container.wrap(MAILER).toClass(Retrying);
    expect(container.createChildContainer().resolve(MAILER)).toBe(container.resolve(MAILER));
    const isolated = container.createChildContainer({ isolate: [MAILER] }).resolve(MAILER);
    expect(isolated.send()).toBe('retry(smtp)');
    expect(innerOf(isolated)).not.toBe(innerOf(container.resolve(MAILER)));
    const child = container.createChildContainer();
    child.wrap(MAILER).toFactory(labelled('child'));
    child.bind(MAILER).toValue(sending('fake'));
    expect(child.resolve(MAILER).send()).toBe('child(retry(fake))');
  });

  test("each tenant's value is wrapped separately", () => {
    container.rebind(MAILER).toChildValue();
    container.wrap(MAILER).toClass(Retrying);
    for (const name of ['a', 'b']) {
      const child = container.createChildContainer();
      child.bind(MAILER).toValue(sending(name));
      expect(child.resolve(Orders).mailer.send()).toBe(`retry(${name})`);
    }
  });
});

describe('disposal', () => {
  test.each<[string, (journal: Journal, inner: Resource) => Resource, string[]]>([
    ['an object of its own', (journal) => journal.resource('wrapper'), ['wrapper']],
    ['what it wraps', (_, inner) => inner, []],
    ['a proxy', (_, inner) => new Proxy(inner, {}), []],
  ])('what is wrapped is disposed once, by its owner, when the wrapper gives %s', async (_, wrap, closed) => {
    const journal = new Journal();
    journal.bind(container, 'pool');
    const child = container.createChildContainer();
    child.wrap<Resource>('pool').toFactory((inner) => wrap(journal, inner));
    child.resolve('pool');
    await child.dispose();
    expect(journal.closed).toEqual(closed);
    await container.dispose();
    expect(journal.closed).toEqual([...closed, 'pool']);
  });
});

describe('mistakes', () => {
  test("validate checks a wrapper's dependencies, and the captive rule applies to it", () => {
    container.bind('user').toScopeValue();
    container.bind('tenant').toChildValue();
    container.wrap(MAILER).toFactory(['user', 'tenant', 'nothing'], (inner) => inner);
    const { problems: errors } = errorOf<ValidationError>(() => container.validate());
    expect(errors.map(({ code }) => code)).toEqual([
      'CAPTIVE_DEPENDENCY',
      'CAPTIVE_DEPENDENCY',
      'MISSING_BINDING',
    ]);
  });

  test('a cycle of wrapped aliases is reported', () => {
    container.bind('a').toAlias('b');
    container.bind('b').toAlias('a');
    for (const token of ['a', 'b']) container.wrap(token).toFactory((inner) => inner);
    expect(errorOf(() => container.resolve('a')).code).toBe('CIRCULAR_DEPENDENCY');
  });

  test('a module that fails takes its wrapper with it', () => {
    const failing = new ContainerModule((view) => {
      view.wrap(MAILER).toClass(Retrying);
      view.resolve(MAILER);
      throw new Error('no');
    });
    errorOf(() => container.loadModule(failing));
    expect(container.resolve(MAILER).send()).toBe('smtp');
  });

  test('wrong arguments are refused', () => {
    expect(errorOf(() => container.wrap(undefined as never)).message).toContain('wrap() needs a class');
    expect(errorOf(() => container.wrap(MAILER).toClass(1 as never)).message).toContain(
      'toClass() needs a class',
    );
  });
});

import {
  all,
  anyNamed,
  Container,
  getter,
  Injectable,
  INJECTION_POINT,
  Named,
  named,
  optional,
} from 'tenon-di';
import type { ValidationError } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import { Journal } from '../../support/journal';

class Queue {
  constructor(
    readonly name: unknown,
    readonly consumer?: unknown,
  ) {}
}

@Injectable()
class Mailer {
  constructor(@Named('mail') readonly queue: Queue) {}
}

let container: Container;

const queue = (name: string | number | symbol) => named(Queue, name);
const bindAny = (target = container) =>
  target.bind(anyNamed(Queue)).toFactory([INJECTION_POINT], (at) => new Queue(at.name, at.consumer));

beforeEach(() => void (container = new Container()));

test('it answers every name, and tells 1 from "1"', () => {
  bindAny();
  for (const name of ['a', 1, '1', Symbol('a')]) expect(container.resolve(queue(name)).name).toBe(name);
  expect(container.isBound(queue('other'))).toBe(true);
  expect(container.tryResolve(Queue)).toBeUndefined();
});

test('anything else that provides a name wins', () => {
  class Topic {}
  @Injectable(named(Topic, 'claimed'))
  class Claimed {}
  container.bind(anyNamed(Topic)).toValue('any');
  container.bind(named(Topic, 'bound')).toValue('bound');
  container.bind('Topic:1').toValue('spelled');
  const resolve = (name: string | number) => container.resolve(named(Topic, name));
  expect(['bound', '1', 1, 'claimed'].map(resolve)).toEqual(['bound', 'spelled', 'any', expect.any(Claimed)]);
});

test('a singleton has one instance for each name, no consumer, and is disposed once for each', async () => {
  const closed: unknown[] = [];
  bindAny().onDispose(({ name }) => closed.push(name));
  const mail = container.resolve(Mailer).queue;
  expect(mail).toEqual(new Queue('mail', undefined));
  container.use((_, next) => next());
  expect(container.createChildContainer().resolve(queue('mail'))).toBe(mail);
  container.resolve(queue('sms'));
  await container.dispose();
  expect(closed).toEqual(['sms', 'mail']);
});

test('a transient also sees its consumer', () => {
  bindAny().inTransientScope();
  expect(container.resolve(Mailer).queue).toEqual(new Queue('mail', Mailer));
  expect(container.resolve(queue('a'))).not.toBe(container.resolve(queue('a')));
});

test('a request-scoped one has one instance for each name and scope, and is captive in a singleton', () => {
  bindAny().inRequestScope();
  const scopes = [container.createScope(), container.createScope()];
  const resolveAll = () => scopes.flatMap((scope) => ['a', 'b'].map((name) => scope.resolve(queue(name))));
  expect(resolveAll().map(({ name }) => name)).toEqual(['a', 'b', 'a', 'b']);
  expect(new Set([...resolveAll(), ...resolveAll()]).size).toBe(4);
  expect(errorOf(() => scopes[0].resolve(Mailer)).code).toBe('CAPTIVE_DEPENDENCY');
});

test('a container-scoped one has one instance for each name and container', () => {
  bindAny().inContainerScope();
  const containers = [container, container.createChildContainer()];
  const resolveAll = () => containers.flatMap((each) => ['a', 'b'].map((name) => each.resolve(queue(name))));
  expect(new Set([...resolveAll(), ...resolveAll()]).size).toBe(4);
  expect(containers[1].resolve(Mailer).queue).toBe(containers[1].resolve(queue('mail')));
});

test('a scope value can be provided for each name', () => {
  container.bind(anyNamed('header')).toScopeValue();
  const scope = container.createScope().provide(named('header', 'a'), 1).provide(named('header', 'b'), 2);
  expect(['a', 'b', 'c'].map((name) => scope.tryResolve(named('header', name)))).toEqual([1, 2, undefined]);
});

test('concurrent callers share the async creation of one name', async () => {
  container.bind(anyNamed(Queue)).toAsyncFactory([INJECTION_POINT], async (at) => new Queue(at.name));
  const [a, b, again] = await Promise.all(['a', 'b', 'a'].map((name) => container.resolveAsync(queue(name))));
  expect([a.name, b.name]).toEqual(['a', 'b']);
  expect(again).toBe(a);
});

test('consumers follow as it is bound, outranked and unbound', () => {
  class Late {}
  const token = named(Late, 'x');
  container.bind('consumer').toAlias(optional(token, 'none'));
  expect(container.resolve('consumer')).toBe('none');
  container.bind(anyNamed(Late)).toValue('any');
  expect(container.resolve('consumer')).toBe('any');
  container.rebind(anyNamed(Late)).toValue('other');
  expect(container.resolve('consumer')).toBe('other');
  container.bind(token).toValue('own');
  expect(container.resolve('consumer')).toBe('own');
  container.unbind(token);
  container.unbind(anyNamed(Late));
  expect(container.resolve('consumer')).toBe('none');
});

test('a child overrides one name or all, but not a name that its parent binds', () => {
  bindAny();
  const shared = container.resolve(Mailer);
  for (const token of [anyNamed(Queue), queue('mail'), 'Queue:mail']) {
    const child = container.createChildContainer();
    child.bind<Queue>(token).toValue(new Queue('child'));
    expect(child.resolve(Mailer).queue.name).toBe('child');
  }
  container.bind(queue('mail')).toValue(new Queue('bound'));
  const child = container.createChildContainer();
  bindAny(child);
  expect(child.resolve(Mailer)).toBe(shared);
});

test.each([anyNamed(Queue), queue('mail')])('a child that isolates %s has its own instances', (token) => {
  bindAny();
  const shared = container.resolve(Mailer).queue;
  const child = container.createChildContainer({ isolate: [token] });
  expect(child.resolve(Mailer).queue).not.toBe(shared);
  expect(child.resolve(Mailer).queue).toBe(child.resolve(queue('mail')));
});

test('lists, getters and wrappers keep the name', () => {
  bindAny();
  container.wrap(anyNamed(Queue)).toFactory((inner) => new Queue(`wrapped ${String(inner.name)}`));
  container.bind('both').toFactory([all(queue('a')), getter(queue('b'))], ([a], b) => [a, b()]);
  const [a, b] = container.resolve<Queue[]>('both');
  expect([a.name, b.name]).toEqual(['wrapped a', 'wrapped b']);
  expect(container.resolve(queue('a'))).toBe(a);
});

test('one name may use another, but not itself', () => {
  container
    .bind(anyNamed('n'))
    .toFactory([INJECTION_POINT, Container], ({ name }, self): number =>
      name === 0 ? 0 : self.resolve<number>(named('n', (name as number) - 1)) + 1,
    )
    .inTransientScope();
  expect(container.resolve(named('n', 3))).toBe(3);
  container.bind(anyNamed(Queue)).toClass(Queue, [queue('dead')]);
  expect(errorOf<ValidationError>(() => container.validate()).problems[0].code).toBe('CIRCULAR_DEPENDENCY');
});

test('validate checks it although no name is used, and start-up builds only the names in use', async () => {
  const journal = new Journal();
  container.bind(anyNamed(Queue)).toClass(Queue, ['redis']);
  expect(errorOf<ValidationError>(() => container.validate()).problems[0].path).toEqual([
    'Queue (any name)',
    'redis',
  ]);
  journal.bind(container, 'redis');
  container.bind(Mailer).toSelf();
  const built = await container.resolveSingletons();
  expect(built.map(({ name }) => name).sort()).toEqual(['Mailer', 'Queue (name "mail")', 'redis']);
});

test('it cannot be asked for without a name', () => {
  bindAny();
  container.bind('consumer').toClass(Queue, [anyNamed(Queue)]);
  for (const token of [anyNamed(Queue), 'consumer'])
    expect(errorOf(() => container.resolve(token)).message).toContain('Ask for one name: named(Queue, name)');
  expect(errorOf(() => anyNamed(undefined as never)).code).toBe('INVALID_BINDING');
});

import { Container, Injectable, InjectionToken, named, type Token } from 'tenon-di';
import { bindLink, type Link } from '../support/graphs';
import { errorOf } from '../support/helpers';

class Mailer {}

function messageFor(asked: Token, ...bound: Token[]) {
  const container = new Container();
  for (const token of bound) container.bind(token).toValue(1);
  return errorOf(() => container.resolve(asked)).message;
}

describe('near matches', () => {
  test.each([
    ['databaseUrl', 'DatabaseUrl'],
    ['DatabseUrl', 'DatabaseUrl'],
    ['Maielr', 'Mailer'],
    ['UsersService', 'UserService'],
    ['DB', 'db'],
  ])('%s suggests %s', (asked, bound) => {
    expect(messageFor(asked, 'Other', bound)).toContain(`Did you mean ${bound}?`);
  });

  test.each([
    ['a', 'b'],
    ['db', 'id'],
    ['host', 'port'],
    ['replica2', 'replica1'],
    ['OrderService', 'UserService'],
    ['ReadModel', 'WriteModel'],
  ])('%s does not suggest %s', (asked, bound) => {
    expect(messageFor(asked, bound)).not.toContain('Did you mean');
  });

  test('the closest wins', () => {
    expect(messageFor('OrderServce', 'OrdersService', 'OrderService')).toContain('mean OrderService?');
  });

  test("come from the ancestors' bindings too", () => {
    const parent = new Container();
    parent.bind('logger').toValue(1);
    expect(errorOf(() => parent.createChildContainer().resolve('loger')).message).toContain('mean logger?');
  });

  test('do not come from a binding that was removed', () => {
    const container = new Container();
    container.bind('logger').toValue(1);
    container.unbind('logger');
    expect(errorOf(() => container.resolve('loger')).message).not.toContain('Did you mean');
  });

  test('of a name include one that is bound as a string', () => {
    expect(messageFor(named(Mailer, 'blk'), 'Mailer:bulk')).toContain('Did you mean the name "bulk"?');
  });

  test("of a name are never another token's", () => {
    expect(messageFor(named(Mailer, 'blk'), named('Maller', 'bulk'))).not.toContain('Did you mean');
  });
});

describe('a fix spells the token as code', () => {
  test.each<[Token, string]>([
    [Mailer, 'Mailer'],
    ["it's", "'it\\'s'"],
    [new InjectionToken('PORT'), 'PORT'],
    [new InjectionToken('the port to listen on'), 'token'],
    [named('queue', 'slow'), "named('queue', 'slow')"],
  ])('%s', (token, code) => {
    expect(messageFor(token)).toContain(`bind(${code})`);
  });
});

describe('the suggested fix works', () => {
  test('for a binding that exists only in a child', () => {
    const parent = new Container();
    bindLink(parent, 'app', ['setting']);
    const [plain, isolated] = [false, true].map((isolate) => parent.createChildContainer({ isolate }));
    for (const child of [plain, isolated]) child.bind('setting').toValue(1);

    expect(errorOf(() => plain.resolve('app')).message).toContain('{ isolate: true }');
    expect(isolated.resolve<Link>('app').parts).toEqual([1]);
  });

  test('for two classes that claim one token', () => {
    abstract class Store {}
    class Disk {}
    for (const each of [Disk, class Cloud {}]) Injectable(Store)(each);
    const container = new Container();

    expect(errorOf(() => container.resolve(Store)).message).toContain('bind(Store).toAlias(Disk)');
    container.bind(Store).toAlias(Disk);
    expect(container.resolve(Store)).toBeInstanceOf(Disk);
  });

  test('for a base class whose subclass is bound', () => {
    class Smtp extends Mailer {}
    const container = new Container();
    container.bind(Smtp).toSelf();

    expect(errorOf(() => container.resolve(Mailer)).message).toContain('bind(Mailer).toAlias(Smtp)');
    container.bind(Mailer).toAlias(Smtp);
    expect(container.resolve(Mailer)).toBe(container.resolve(Smtp));
  });
});

describe('no false lead', () => {
  test('to a child, from a child whose own binding is gone', () => {
    const child = new Container().createChildContainer();
    child.bind('setting').toValue(1);
    child.unbind('setting');
    expect(errorOf(() => child.resolve('setting')).message).not.toContain('child');
  });

  test('to autoResolve, while it is on', () => {
    @Injectable()
    class Clock {}
    expect(messageFor(named(Clock, 'utc'))).not.toContain('autoResolve');
  });
});

import { Container, Injectable, type ForeignContainer, type Token } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { allAskers } from '../../support/askers';

/** The smallest container that is not Tenon's: it calls a function for each token. */
class Legacy implements ForeignContainer {
  readonly providers = new Map<Token, () => unknown>();

  isBound(token: Token) {
    return this.providers.has(token);
  }

  resolve(token: Token) {
    return this.providers.get(token)!();
  }
}

function migrating(token: Token, provider: () => unknown) {
  const legacy = new Legacy();
  legacy.providers.set(token, provider);
  return { legacy, container: new Container({ parent: legacy }) };
}

describe('a foreign parent', () => {
  test.each(allAskers)('is asked anew at each call %s', async (_, asker) => {
    let tickets = 0;
    const ask = asker(migrating('ticket', () => ++tickets).container, 'ticket');

    expect([await ask(), await ask(), await ask()]).toEqual([1, 2, 3]);
  });

  test.each(allAskers)('keeps what it gives from being disposed, %s', async (_, asker) => {
    const journal = new Journal();
    const { container } = migrating('pool', () => journal.resource('pool'));
    container.bind('passed on').toFactory(['pool'], (pool) => pool);

    await asker(container, 'pool')();
    await asker(container, 'passed on')();
    await container.dispose();

    expect(journal).toMatchObject({ made: ['pool', 'pool'], closed: [] });
  });

  test('counts for isBound, but is no local binding and no Tenon parent', () => {
    const { container } = migrating('pool', () => 1);

    expect(container.createChildContainer().isBound('pool')).toBe(true);
    expect(container.isBoundLocally('pool')).toBe(false);
    expect(container.getParent()).toBeNull();
  });

  test('gives way to a binding, until that is removed', () => {
    const { container } = migrating('mailer', () => 'old');

    container.bind('mailer').toValue('new');
    expect(container.resolve('mailer')).toBe('new');

    container.unbind('mailer');
    expect(container.resolve('mailer')).toBe('old');
  });

  test('wins over @Injectable, so that a class in migration has one instance', () => {
    @Injectable()
    class Cache {}
    const cache = new Cache();

    expect(migrating(Cache, () => cache).container.resolve(Cache)).toBe(cache);
  });

  test('comes first in a list', () => {
    const { container } = migrating('plugin', () => 'old');
    container.append('plugin').toValue('new');

    expect(container.resolveAll('plugin')).toEqual(['old', 'new']);
  });

  test('is asked again after a token was missing', () => {
    const { legacy, container } = migrating('other', () => 1);
    container.bind('greeting').toFactory(['name'], (name) => `Hello, ${name}`);
    expect(errorOf(() => container.resolve('greeting')).code).toBe('MISSING_BINDING');

    legacy.providers.set('name', () => 'world');

    expect(container.resolve('greeting')).toBe('Hello, world');
  });

  test('has its failure reported as the cause', () => {
    const cause = new Error('no connection');
    const { container } = migrating('pool', () => {
      throw cause;
    });
    container.bind('repository').toFactory(['pool'], (pool) => pool);

    const error = errorOf(() => container.resolve('repository'));

    expect(error).toMatchObject({ code: 'CREATION_FAILED', path: ['repository', 'pool'] });
    expect(error.cause).toBe(cause);
  });

  test('must have both methods', () => {
    expect(errorOf(() => new Container({ parent: { resolve() {} } as never })).code).toBe('INVALID_BINDING');
  });
});

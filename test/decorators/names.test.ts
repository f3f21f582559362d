import { Container, Inject, Injectable, named, Named } from 'tenon-di';
import { errorOf } from '../support/helpers';

const BULK = Symbol('bulk');

test('a number, a symbol and a string are different names', () => {
  @Injectable()
  class Consumer {
    @Named(0) @Inject('queue') byNumber!: string;
    @Named('0') @Inject('queue') byString!: string;
    @Named(BULK) @Inject('queue') bySymbol!: string;
  }
  const container = new Container();
  for (const name of [0, '0', BULK]) container.bind(named('queue', name)).toValue(typeof name);

  expect(container.resolve(Consumer)).toEqual({ byNumber: 'number', byString: 'string', bySymbol: 'symbol' });
  expect(container.isBound(named('queue', Symbol('bulk')))).toBe(false);
});

test('only a string name falls back on a string token', () => {
  const container = new Container();
  for (const token of ['queue:1', 'queue:bulk', 'queue:Symbol(bulk)']) container.bind(token).toValue(token);
  const tokens = ['1', 1, BULK].map((name) => named('queue', name));

  expect(tokens.map((token) => container.tryResolve(token))).toEqual(['queue:1', undefined, undefined]);
  expect(tokens.map((token) => container.isBound(token))).toEqual([true, false, false]);
});

test('an error tells a number from a string', () => {
  const container = new Container();
  for (const name of ['1', 2, BULK]) container.bind(named('queue', name)).toValue(name);

  expect(errorOf(() => container.resolve(named('queue', 1))).message).toMatch(
    /queue \(name 1\).*names "1", 2, Symbol\(bulk\)/s,
  );
});

import type { Container, Resolver, Token } from 'tenon-di';

/** Prepares one way of asking a container for a token, and gives a function that asks each time it is called. */
type Asker = <T>(container: Container, token: Token<T>) => () => Promise<T>;

class Consumer {
  constructor(readonly value: unknown) {}
}

function askersBy(method: 'resolve' | 'resolveAsync'): [string, Asker][] {
  const from =
    <T>(resolver: Resolver, token: Token<T>) =>
    async () =>
      resolver[method](token) as T;
  const viaBinding =
    (bind: (container: Container, key: symbol, token: Token) => unknown): Asker =>
    <T>(container: Container, token: Token<T>) => {
      const key = Symbol('asker');
      bind(container, key, token);
      return from<T>(container, key);
    };
  const consumer = viaBinding((container, key, token) =>
    container.bind(key).toClass(Consumer, [token]).inTransientScope(),
  );

  const askers: Record<string, Asker> = {
    directly: from,
    'through an alias': viaBinding((container, key, token) => container.bind(key).toAlias(token)),
    'through a child': (container, token) => from(container.createChildContainer(), token),
    'through a scope': (container, token) => from(container.createScope(), token),
    "through a factory's resolver": viaBinding((container, key, token) =>
      container
        .bind(key)
        .toFactory((resolver) => resolver[method](token))
        .inTransientScope(),
    ),
    // A plain transient class is what gets compiled, so in the `compiled` project this is the hot graph.
    'through a consumer': <T>(container: Container, token: Token<T>) => {
      const ask = consumer(container, token);
      return async () => ((await ask()) as Consumer).value as T;
    },
  };
  return Object.entries(askers).map(([name, asker]) => [`${name} by ${method}`, asker]);
}

export const syncAskers = askersBy('resolve');
export const asyncAskers = askersBy('resolveAsync');
export const allAskers = [...syncAskers, ...asyncAskers];
export const askersWithNoScope = allAskers.filter(([name]) => !name.startsWith('through a scope'));

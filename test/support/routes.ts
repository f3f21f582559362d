import { InjectionToken, type Container, type Token } from 'tenon-di';

/** A box keeps a promise from unwrapping the value in it. */
class Box {
  constructor(readonly value: unknown) {}
}

type Route = (container: Container, token: Token) => Box | Promise<Box>;

const fresh = <T>() => new InjectionToken<T>('Route');

function boxed(bind: (container: Container, box: Token<Box>, token: Token) => void): Route {
  return (container, token) => {
    const box = fresh<Box>();
    bind(container, box, token);
    return container.resolve(box);
  };
}

const table: Record<string, Route> = {
  directly: (container, token) => new Box(container.resolve(token)),
  'from a child': (container, token) => new Box(container.createChildContainer().resolve(token)),
  'from a scope': (container, token) => new Box(container.createScope().resolve(token)),
  'through an alias': (container, token) => {
    const alias = fresh();
    container.bind(alias).toAlias(token);
    return new Box(container.resolve(alias));
  },
  'through a constructor': boxed((container, box, token) =>
    container.bind(box).toClass(Box, [token]).inTransientScope(),
  ),
  "through a factory's deps": boxed((container, box, token) =>
    container.bind(box).toFactory([token], (value) => new Box(value)),
  ),
  "through a factory's resolver": boxed((container, box, token) =>
    container.bind(box).toFactory((resolver) => new Box(resolver.resolve(token))),
  ),
  'beside an async dependency': (container, token) => {
    const [box, slow] = [fresh<Box>(), fresh()];
    container.bind(slow).toAsyncFactory(async () => 'slow');
    container.bind(box).toFactory([token, slow], (value) => new Box(value));
    return container.resolveAsync(box);
  },
};

/** The ways to ask for a token, for `describe.each`. A rule holds only if it holds along all of them. */
export const routes = Object.entries(table).map(
  ([name, route]) => [name, async (container: Container, token: Token) => route(container, token)] as const,
);

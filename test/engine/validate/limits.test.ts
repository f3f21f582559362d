import { Container, factoryOf, optional, props, type Dependency } from 'tenon-di';
import { bindChain } from '../../support/graphs';
import { errorOf, rejectionOf } from '../../support/helpers';

let container: Container;

beforeEach(() => {
  container = new Container();
});

function bindAliases(count: number, each: (token: string) => void = () => {}) {
  for (let i = 0; i < count; i++) {
    container.bind(`a${i}`).toAlias(`a${i + 1}`);
    each(`a${i}`);
  }
  container.bind(`a${count}`).toValue('end');
}

describe('a chain that would overflow the stack while it is planned is TOO_DEEP', () => {
  test('of aliases under factoryOf', () => {
    bindAliases(12_000);
    expect(errorOf(container.resolve(factoryOf('a0'))).code).toBe('TOO_DEEP');
  });

  test('of wrapped aliases, and the container stays usable', () => {
    bindAliases(3000, (token) => container.wrap(token).toFactory((inner) => inner));
    expect(errorOf(() => container.resolve('a0')).code).toBe('TOO_DEEP');
    expect(container.resolve('a2990')).toBe('end');
  });

  test('of nested props', () => {
    let nested: Dependency = optional('nothing');
    for (let i = 0; i < 12_000; i++) nested = props({ nested });
    expect(errorOf(() => container.resolve(nested as never)).code).toBe('TOO_DEEP');
  });
});

test('a chain within the limit that middleware makes too deep is not blamed on the limit', () => {
  bindChain(container, 490);
  for (let i = 0; i < 12; i++) container.use((_, next) => next());

  const { code, message } = errorOf(() => container.resolve('n0'));

  expect(code).toBe('TOO_DEEP');
  expect(message).toContain('too deep for the call stack');
});

test('nested factories that give a class every subset of their arguments are refused', () => {
  const tokens = Array.from({ length: 20 }, (_, i) => `argument ${i}`);
  tokens.forEach((token, i) =>
    container
      .bind(`level ${i}`)
      .toFactory([factoryOf(`level ${i + 1}`, [token]), factoryOf(`level ${i + 1}`)], () => ({}))
      .inTransientScope(),
  );
  container.bind('level 20').toFactory(
    tokens.map((token) => optional(token)),
    () => ({}),
  );

  expect(errorOf(() => container.validate()).message).toContain('too many different sets of arguments');
});

test.each([30_000, '30000', null])('resolveSingletons refuses %p as its options', async (options) => {
  expect((await rejectionOf(container.resolveSingletons(options as never))).code).toBe('INVALID_BINDING');
});

import { TenonError } from '../../decorators/error';
import { displayName, type Token } from '../../decorators/tokens';
import { messageOf, show } from '../errors/text';

export function noMock(
  token: Token,
  unit: Token,
  found: Record<'real' | 'mocked' | 'products', ReadonlySet<Token>>,
): TenonError {
  const { real } = found;
  const mocked = new Set([...found.mocked, ...found.products]);
  const list = (tokens: Iterable<Token>): string => [...tokens].map(show).join(', ');
  const others = [...real].filter((each) => each !== unit);
  const lines = real.has(token)
    ? [
        `${show(token)} is not mocked in this test of ${show(unit)}`,
        'It is the unit, is built in, is kept by `real`, or is bound by `setup`. Get it with scope.resolve().',
      ]
    : [`${show(unit)} does not use ${show(token)}, so there is no mock of it`];
  lines.push(mocked.size > 0 ? `Mocked: ${list(mocked)}` : 'Nothing is mocked.');
  if (others.length > 0) lines.push(`Not mocked: ${list(others)}`);
  return new TenonError('MISSING_BINDING', lines.join('\n  '), [displayName(token)]);
}

export function brokenFn(problem: string, options?: { cause: unknown }): TenonError {
  const cause = options ? `: ${messageOf(options.cause)}` : '';
  return new TenonError(
    'INVALID_BINDING',
    `The fn of testUnit() ${problem}${cause}\n  Pass jest.fn, vi.fn, or () => mock.fn() for node:test.`,
    [],
    options,
  );
}

export function boundElsewhere(unit: Token, tokens: readonly Token[]): TenonError {
  return new TenonError(
    'AMBIGUOUS_BINDING',
    `${show(unit)} is bound under ${[...new Set(tokens)].map(show).join(', ')}, and not under its own token\n  Pass testUnit() the token to test, or bind ${show(unit)} in setup.`,
    [displayName(unit)],
  );
}

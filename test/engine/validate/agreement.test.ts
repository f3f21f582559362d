import fc from 'fast-check';
import { all, Container, getter, lazy, optional, type TenonError, type ValidationError } from 'tenon-di';
import { describeGraph } from 'tenon-di/inspect';

const TOKENS = ['a', 'b', 'c', 'd', 'e'];
const plain = (token: string) => token;

const wirings = (markers: ((token: string) => unknown)[]) =>
  fc.array(
    fc.record({
      token: fc.constantFrom(...TOKENS),
      verb: fc.constantFrom('bind', 'bind', 'append'),
      inChild: fc.boolean(),
      scope: fc.constantFrom('inSingletonScope', 'inTransientScope', 'inRequestScope'),
      deps: fc.array(fc.tuple(fc.constantFrom(...markers), fc.constantFrom(...TOKENS)), { maxLength: 2 }),
    }),
    { maxLength: 8 },
  );

type Wiring = ReturnType<typeof wirings> extends fc.Arbitrary<infer T> ? T : never;

function build(wiring: Wiring) {
  const parent = new Container();
  const child = parent.createChildContainer();
  for (const { token, verb, inChild, scope, deps } of wiring) {
    const marked = deps.map(([marker, each]) => marker(each) as string);
    const binding = (inChild ? child : parent)[verb](token).toFactory(marked, () => ({}));
    binding[scope]();
  }
  return child;
}

function failuresOf(work: () => unknown): readonly TenonError[] {
  try {
    work();
    return [];
  } catch (error) {
    return (error as ValidationError).problems ?? [error];
  }
}

const validating = (wiring: Wiring) => failuresOf(() => build(wiring).validate());
const resolving = (wiring: Wiring) =>
  TOKENS.flatMap((token) => failuresOf(() => build(wiring).createScope().resolveAll(token)));
const settings = { seed: 10, numRuns: 500 };

test('with eager edges alone, validate fails exactly when resolving some binding does', () => {
  const property = fc.property(wirings([plain, plain, optional, all]), (wiring) => {
    expect(validating(wiring).length > 0).toBe(resolving(wiring).length > 0);
  });
  fc.assert(property, settings);
});

test('whatever resolving runs into, validate reports', () => {
  const property = fc.property(wirings([plain, plain, optional, all, lazy, getter]), (wiring) => {
    // A cycle is named after the class at which it was entered.
    const gist = ({ code, message }: TenonError) =>
      code === 'CIRCULAR_DEPENDENCY' ? code : message.split('\n')[0];
    expect(validating(wiring).map(gist)).toEqual(expect.arrayContaining(resolving(wiring).map(gist)));
  });
  fc.assert(property, settings);
});

test('describeGraph marks the very problems that validate reports', () => {
  const property = fc.property(wirings([plain, plain, optional, all, lazy, getter]), (wiring) => {
    const marked = describeGraph(build(wiring)).nodes.flatMap(({ problems }) => problems);
    const messages = (problems: readonly { message: string }[]) =>
      problems.map((each) => each.message).sort();
    expect(messages(marked)).toEqual(messages(validating(wiring)));
  });
  fc.assert(property, settings);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, ScratchProject } from '../support/scratch-project';

const FIXTURES = join(ROOT, 'test/types/typed');
const DIRECTIVE = /^\s*\/\/ @ts-expect-error (.*)$/;

const project = new ScratchProject();
afterAll(() => project.remove());

test('each wrong line of the fixtures fails with the expected words, and no other line fails', () => {
  const files: Record<string, string> = {};
  const expected = [];
  for (const file of readdirSync(FIXTURES).sort()) {
    const lines = readFileSync(join(FIXTURES, file), 'utf8').split('\n');
    files[file] = lines.map((line) => line.replace(DIRECTIVE, '')).join('\n');
    for (const [i, line] of lines.entries()) {
      const words = DIRECTIVE.exec(line)?.[1];
      if (words) expected.push({ file, line: i + 2, message: expect.stringContaining(words) });
    }
  }

  expect(expected).not.toEqual([]);
  expect(project.compile(files, { noEmit: true })).toEqual(expected);
});

describe('200 steps', () => {
  const steps = (step: (i: number) => string) =>
    Array.from({ length: 200 }, (_, i) => step(i + 1)).join('\n');
  const next = (i: number) => `factory('k${i}', ['k${i - 1}'], (n) => n + 1)`;
  const needsPrevious = (i: number) => `layer<{ k${i - 1}: number }>().${next(i)}`;
  const first = `layer().value('k0', 0)`;
  const kinds = [
    next,
    (i: number) => `value('k${i}', ${i})`,
    (i: number) => `asyncFactory('k${i}', ['k0', 'k${i - 1}'], async (a, b) => a + b)`,
    (i: number) => `class('k${i}', Box, ['k${i - 1}'], { scope: 'transient' })`,
    (i: number) => `factory('k${i}', ['k${i - 1}'], (box) => box.n)`,
  ];

  // Each defines `all`, a complete layer that has the number k200.
  const chains = {
    bindings: `const all = ${first}${steps((i) => `.${kinds[i % 5](i)}`)};`,
    overrides: `const all = ${first}${steps((i) => `.value('k200', ${i})`)};`,
    merges: `const all = ${first}${steps((i) => `.merge(layer().value('k${i}', ${i}))`)};`,
    provides: `const all = layer<{ k200: number; k0: number }>().factory('k200', ['k200'], (n) => n)
      ${steps((i) => `.provide(${needsPrevious(201 - i)})`)}.provide(${first});`,
    provideMerges: `const all = layer<{ k200: number }>()
      ${steps((i) => `.provideMerge(${needsPrevious(201 - i)})`)}.provideMerge(${first});`,
    nestedProviders: `const l0 = ${first};
      ${steps((i) => `const l${i} = ${needsPrevious(i)}.value('k0', 0).provideMerge(l${i - 1});`)}
      const all = l200;`,
    requirements: `const all = ${first}${steps((i) => `.merge(layer<{ r${i}: number }>().value('k${i}', 0))`)}
      ${steps((i) => `.provide(layer().value('r${i}', 0))`)};`,
  };

  test.each(Object.entries(chains))(
    'of %s keep their types, with no "excessively deep" error',
    (name, chain) => {
      const source = `import { layer } from 'tenon-di/typed';
      class Box { constructor(readonly n: number) {} }
      ${chain}
      const wrong: string = all.build().createChildContainer().createScope().resolve('k200');`;

      const errors = project.compile({ [`${name}.ts`]: source }, { noEmit: true, types: [] });

      expect(errors.map(({ message }) => message)).toEqual([
        "error TS2322: Type 'number' is not assignable to type 'string'.",
      ]);
    },
  );
});

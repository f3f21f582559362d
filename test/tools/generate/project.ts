import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT, runNode, ScratchProject, TSC } from '../../support/scratch-project';

export const CLI = join(ROOT, 'dist/cli.js');

export const STRICTEST = {
  target: 'ES2022',
  lib: ['ES2022', 'ESNext.Disposable'],
  module: 'nodenext',
  types: [],
  skipLibCheck: true,
  strict: true,
  declaration: true,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
};

/** Fixtures are shorter with parameter properties. */
export const STRICT = { ...STRICTEST, erasableSyntaxOnly: false };

export const WIRING_TYPES =
  "import type { Bind, Factory, PerRequest, Transient, Wiring } from 'tenon-di/wiring';\nexport type Used = [Bind<1, 1>, Factory<() => 1>, PerRequest<1>, Transient<1>];";

const projects: ScratchProject[] = [];
afterAll(() => projects.forEach((project) => project.remove()));
jest.setTimeout(300_000);

/** A project with a wiring, which is removed when the test file ends. */
export class WiringProject extends ScratchProject {
  private bundles = 0;

  constructor(files: Record<string, string | object>, compilerOptions: object = STRICT) {
    super();
    projects.push(this);
    for (const [file, content] of Object.entries({ 'tsconfig.json': { compilerOptions }, ...files }))
      this.write(file, typeof content === 'string' ? content : JSON.stringify(content));
  }

  override write(file: string, text: string) {
    mkdirSync(dirname(join(this.dir, file)), { recursive: true });
    super.write(file, text);
  }

  read(file: string) {
    return readFileSync(join(this.dir, file), 'utf8');
  }

  tenon(...args: string[]) {
    return runNode([CLI, ...args], this.dir);
  }

  /** Generates, which must succeed, and gives the text that was written. */
  generate(file = 'wiring.ts', ...flags: string[]) {
    const { status, stderr } = this.tenon('generate', file, ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return this.read(file.replace(/\.(\w+)$/, '.gen.$1'));
  }

  /** Runs the compiler, which must have nothing to say. */
  tsc(...args: string[]) {
    expect(runNode([TSC, ...args, '--pretty', 'false'], this.dir)).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  }

  /** Checks the project's types, and gives the exports of the files as one object. */
  load(...files: string[]) {
    this.tsc('--noEmit');
    const outfile = join(this.dir, `bundle-${++this.bundles}.cjs`);
    const contents = files.map((file) => `export * from './${file}';`).join('\n');
    buildSync({
      stdin: { contents, resolveDir: this.dir },
      outfile,
      bundle: true,
      platform: 'node',
      target: 'node20',
      external: ['tenon-di'],
      logLevel: 'silent',
    });
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the file was only just written
    return require(outfile);
  }

  /** Generates from `wiring.ts`, and gives its exports together with those of the output. */
  build(...flags: string[]) {
    this.generate('wiring.ts', ...flags);
    return this.load('wiring.ts', 'wiring.gen.ts');
  }
}

export type Loaded = ReturnType<WiringProject['load']>;

/** Reads the mistakes that the command printed. `at` is the source from the reported column to the line's end. */
export function mistakesIn(project: WiringProject, printed: string) {
  const linesOf = (file: string) => project.read(file).split('\n');
  return [...printed.matchAll(/^(.+)\((\d+),(\d+)\): error (\w+): (.*(?:\n {2}.*)*)/gm)].map(
    ([, file, line, column, code, message]) => ({
      file,
      code,
      message,
      at: linesOf(file)[Number(line) - 1].slice(Number(column) - 1),
    }),
  );
}

import { mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { ROOT, runNode, ScratchProject } from '../../support/scratch-project';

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
  "import type { Bind, Factory, FromToken, Hooks, PerRequest, Transient, Wiring, Wrap } from 'tenon-di/wiring';\nexport type Used = [Bind<1, 1>, Factory<() => 1>, FromToken<1, ''>, Hooks<1, {}>, PerRequest<1>, Transient<1>, Wrap<1, 1>];";

const projects: ScratchProject[] = [];
afterAll(() => projects.forEach((project) => project.remove()));
jest.setTimeout(300_000);

/**
 * Starting the compiler takes longer than most tests, so a test file runs `tenon generate` and the type checker in its
 * own process. `tenon` starts the built command instead.
 */
const runGenerate = (() => {
  const source = join(ROOT, 'src/tools/generate/command.ts');
  const [{ text }] = buildSync({
    entryPoints: [source],
    bundle: true,
    write: false,
    platform: 'node',
    packages: 'external',
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(source)) },
  }).outputFiles;
  const module = { exports: {} as typeof import('../../../src/tools/generate/command') };
  new Function('module', 'require', text)(module, createRequire(source));
  return module.exports.runGenerate;
})();

const declarations = new Map<string, ts.SourceFile | undefined>();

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

  /** Gives what `tenon generate` would print. */
  attempt(...args: string[]) {
    const before = process.cwd();
    process.chdir(this.dir);
    try {
      const { status, output, complaint } = runGenerate(args, () => {})!;
      return { status, stdout: output ? `${output}\n` : '', stderr: complaint ? `${complaint}\n` : '' };
    } finally {
      process.chdir(before);
    }
  }

  /** Generates, which must succeed without a warning, and gives the text that was written. */
  generate(file = 'wiring.ts', ...flags: string[]) {
    const { status, stderr } = this.attempt(file, ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return this.read(file.replace(/\.(\w+)$/, '.gen.$1'));
  }

  /** Runs the compiler, which must have nothing to say. */
  tsc({ emit = false } = {}) {
    const path = join(this.dir, 'tsconfig.json');
    const config = ts.getParsedCommandLineOfConfigFile(
      path,
      {},
      { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} },
    )!;
    const host = ts.createCompilerHost(config.options);
    const read = host.getSourceFile;
    host.getSourceFile = (file, ...rest) => {
      if (!file.startsWith(ROOT)) return read(file, ...rest);
      if (!declarations.has(file)) declarations.set(file, read(file, ...rest));
      return declarations.get(file);
    };
    const program = ts.createProgram(config.fileNames, config.options, host);
    expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
    if (emit) program.emit();
  }

  /** Checks the project's types, and gives the exports of the files as one object. */
  load(...files: string[]) {
    this.tsc();
    const outfile = join(this.dir, `bundle-${++this.bundles}.cjs`);
    const contents = files.map((file) => `export * from './${file}';`).join('\n');
    buildSync({
      stdin: { contents, resolveDir: this.dir },
      outfile,
      bundle: true,
      platform: 'node',
      target: 'node20',
      packages: 'external',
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
  return [...printed.matchAll(/^(.+)\((\d+),(\d+)\): (?:error|warning) (\w+): (.*(?:\n {2}.*)*)/gm)].map(
    ([, file, line, column, code, message]) => ({
      file,
      code,
      message,
      at: linesOf(file)[Number(line) - 1].slice(Number(column) - 1),
    }),
  );
}

import * as tenon from 'tenon-di';
import ts from 'typescript';

export const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
export const LEGACY_WITHOUT_TYPES = { experimentalDecorators: true };
export const STANDARD = {};

/** What `main` exports: classes, tokens and logs of any shape. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Exports = Record<string, any>;

const PRELUDE = `import { ${Object.keys(tenon).join(', ')} } from 'tenon-di';\n`;

/**
 * Compiles the files as one CommonJS program and runs `main`. Each file sees Tenon's exports.
 * A string is `main` alone.
 */
export function compileFixture(files: string | Record<string, string>, options: ts.CompilerOptions): Exports {
  const output = emit(typeof files === 'string' ? { main: files } : files, options);
  const loaded = new Map<string, Exports>([['tenon-di', tenon]]);
  const load = (name: string): Exports => {
    if (!loaded.has(name)) {
      const exports = {};
      // Registered before it runs, as Node does: that is what an import loop sees.
      loaded.set(name, exports);
      new Function('require', 'exports', output.get(`${name.slice(1)}.js`)!)(load, exports);
    }
    return loaded.get(name)!;
  };
  return load('./main');
}

function emit(files: Record<string, string>, options: ts.CompilerOptions): Map<string, string> {
  const sources = new Map(Object.entries(files).map(([name, text]) => [`/${name}.ts`, PRELUDE + text]));
  const output = new Map<string, string>();
  const settings = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, noLib: true, types: [] };
  const program = ts.createProgram(
    [...sources.keys()],
    { ...settings, strict: true, ...options },
    {
      ...ts.createCompilerHost(settings),
      getCurrentDirectory: () => '/',
      directoryExists: (path) => path === '/',
      fileExists: (path) => sources.has(path),
      readFile: (path) => sources.get(path),
      getSourceFile: (path, target) => ts.createSourceFile(path, sources.get(path)!, target),
      writeFile: (path, text) => output.set(path, text),
    },
  );
  expect(program.getSyntacticDiagnostics().map(({ messageText }) => messageText)).toEqual([]);
  program.emit();
  return output;
}

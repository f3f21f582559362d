import { join, relative } from 'node:path';
import ts from 'typescript';

const fixtures = join(__dirname, '../types');

const host = ts.createCompilerHost({});
const parsed = new Map<string, ts.SourceFile | undefined>();
const { getSourceFile } = host;
// The two programs share the parsing of the standard library and of Express's types.
host.getSourceFile = (path, ...rest) => {
  if (!parsed.has(path)) parsed.set(path, getSourceFile(path, ...rest));
  return parsed.get(path);
};

// The fixtures import Tenon by name, so they are checked against the built declarations.
// An error that fails to appear is reported too, as an unused @ts-expect-error.
describe.each([
  ['legacy', { experimentalDecorators: true, emitDecoratorMetadata: true }],
  ['standard', {}],
])('under %s decorators', (kind, decorators) => {
  const files = ts.sys.readDirectory(fixtures, ['.ts'], undefined, ['*.ts', `${kind}/*.ts`]);
  let program: ts.Program;

  beforeAll(() => {
    const options = {
      ...decorators,
      strict: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2022.d.ts', 'lib.esnext.disposable.d.ts'],
      types: [],
      noEmit: true,
    };
    program = ts.createProgram(files, options, host);
  }, 120_000);

  test.each(files.map((file) => [relative(fixtures, file), file]))(
    '%s has just the errors it expects',
    (_, file) => {
      const diagnostics = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));

      expect(ts.formatDiagnostics(diagnostics, host)).toBe('');
    },
  );
});

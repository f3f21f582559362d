import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import type TS from 'typescript';
import { refusal, Stop } from '../command/outcome';
import {
  findConfig,
  loadCompiler,
  programWith,
  realPathOf,
  settingsFor,
  shown,
  type Settings,
} from '../command/project';
import type { Library } from './core/library';
import type { Files } from './files';

export interface Project {
  readonly ts: typeof TS;
  readonly program: TS.Program;
  /** The project's own files, in the folders or not. */
  readonly sourceFiles: readonly TS.SourceFile[];
  readonly isInFolders: (path: string) => boolean;
  /** The JavaScript files in the folders, which are not rewritten. */
  readonly scripts: readonly string[];
  /** Gives the program as it will be with these texts, and with Tenon installed. */
  readonly programWithTexts: (texts: ReadonlyMap<string, string>) => TS.Program;
}

const TYPESCRIPT = ['.ts', '.tsx', '.mts', '.cts'];
const JAVASCRIPT = ['.js', '.jsx', '.mjs', '.cjs'];

/** Reads the project that holds the folders. It includes their files that the tsconfig leaves out, such as tests. */
export function openProject(typed: readonly string[], tsconfig: string | undefined, files: Files): Project {
  for (const folder of typed) {
    if (!existsSync(folder)) throw new Stop(refusal(`${folder} does not exist`));
    if (!statSync(folder).isDirectory())
      throw new Stop(
        refusal(`${folder} is not a folder`, 'Name the folder that holds the source, such as src.'),
      );
  }
  const folders = typed.map(realPathOf);
  const ts = loadCompiler(posix.join(folders[0], 'index.ts'), 'migrating');
  const isBelow = (path: string): boolean =>
    folders.some(
      (folder) => path.startsWith(posix.join(folder, '/')) && !path.includes('/node_modules/', folder.length),
    );
  const settings = settingsFor(ts, findConfig(ts, folders[0], typed[0], tsconfig), isBelow);

  const { outDir, declarationDir } = settings.config.options;
  const excluded = ['**/node_modules', outDir, declarationDir].filter((each) => each !== undefined);
  const list = (extensions: string[]): string[] =>
    folders.flatMap((folder) => ts.sys.readDirectory(folder, extensions, excluded, ['**/*']));
  // A declaration file that the tsconfig leaves out is most likely the output of a build.
  const extraFiles = list(TYPESCRIPT).filter((path) => !/\.d\.[cm]?ts$/.test(path));
  const program = programWith(settings, extraFiles, { readFile: files.read });
  // Making the checker also links each node to its parent.
  program.getTypeChecker();
  const sourceFiles = program
    .getSourceFiles()
    .filter(
      (file) =>
        !file.fileName.includes('/node_modules/') &&
        !program.isSourceFileDefaultLibrary(file) &&
        TYPESCRIPT.some((it) => file.fileName.endsWith(it)),
    );
  // A link may lead out of the folder.
  const isInFolders = (path: string): boolean => isBelow(path) && realPathOf(path) === path;
  const inside = sourceFiles.filter(({ fileName }) => isInFolders(fileName));
  if (inside.length === 0) throw new Stop(refusal(`${typed.join(', ')} holds no TypeScript files`));
  assertParsed(ts, program, inside);
  const programWithTexts = (texts: ReadonlyMap<string, string>): TS.Program =>
    programWith(withTenon(settings, inside[0].fileName), extraFiles, {
      getSourceFile: (path, version) => {
        const old = texts.has(path) ? undefined : program.getSourceFile(path);
        const text = old ? undefined : (texts.get(path) ?? ts.sys.readFile(path));
        return text === undefined ? old : ts.createSourceFile(path, text, version);
      },
    });
  return { ts, program, sourceFiles, isInFolders, scripts: list(JAVASCRIPT), programWithTexts };
}

/** The command may run before the project has installed Tenon, and then lends its own types. */
function withTenon(settings: Settings, file: string): Settings {
  const { ts, config } = settings;
  if (ts.resolveModuleName('tenon-di', file, config.options, ts.sys).resolvedModule) return settings;
  const types = (entry: string): string[] => [
    createRequire(import.meta.url)
      .resolve(entry)
      .replace(/cjs$/, 'd.cts'),
  ];
  const paths = {
    ...config.options.paths,
    'tenon-di': types('tenon-di'),
    'tenon-di/node': types('tenon-di/node'),
  };
  return { ...settings, config: { ...config, options: { ...config.options, paths } } };
}

/** The compiler reads on past a syntax error, so what it understood of such a file cannot be trusted. */
function assertParsed(ts: typeof TS, program: TS.Program, files: readonly TS.SourceFile[]): void {
  const errors = files.flatMap((file) =>
    program
      .getSyntacticDiagnostics(file)
      .slice(0, 1)
      .map(({ start, code, messageText }) => {
        const { line, character } = file.getLineAndCharacterOfPosition(start);
        return `${shown(file.fileName)}(${line + 1},${character + 1}): error TS${code}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
      }),
  );
  if (errors.length > 0)
    throw new Stop(refusal('fix these syntax errors first; nothing was changed', ...errors));
}

/** Lists the modules that the project's own files import or export from. */
export function specifiersOf({ ts, sourceFiles }: Project): TS.StringLiteral[] {
  return sourceFiles.flatMap(({ statements }) =>
    statements.flatMap((it) =>
      ts.isImportDeclaration(it) || ts.isExportDeclaration(it) ? (it.moduleSpecifier ?? []) : [],
    ),
  ) as TS.StringLiteral[];
}

/** Stops unless the compiler finds the library's types, without which no use of it can be followed. */
export function assertInstalled(project: Project, library: Library): void {
  const checker = project.program.getTypeChecker();
  const lost = specifiersOf(project).find(
    (it) => it.text === library.package && !checker.getSymbolAtLocation(it),
  );
  if (!lost) return;
  throw new Stop(
    refusal(
      `${shown(lost.getSourceFile().fileName)} imports ${library.package}, but the compiler does not find its types`,
      `Install the project's packages first, and keep ${library.package} until the migration is done.`,
    ),
  );
}

import { dirname } from 'node:path';
import { refusal, Stop, type Outcome } from '../command/outcome';
import { shown } from '../command/project';
import { markCompileErrors } from './core/compile-errors';
import type { Library } from './core/library';
import { marksIn } from './core/marks';
import { Source } from './core/source';
import { translate, type FileResult } from './core/translate';
import { Files } from './files';
import { inversify } from './libraries/inversify';
import { tsyringe } from './libraries/tsyringe';
import { typedi } from './libraries/typedi';
import { assertInstalled, openProject, specifiersOf, type Project } from './project';
import { diffOf, summaryText, type Summary } from './summary';

export const LIBRARIES: readonly Library[] = [inversify, tsyringe, typedi];

export interface Request {
  readonly folders: readonly string[];
  readonly from: Library | undefined;
  readonly tsconfig: string | undefined;
  readonly isWrite: boolean;
  readonly onProgress: (done: number, total: number) => void;
}

export function migrate({ folders, from, tsconfig, isWrite, onProgress }: Request): Outcome {
  const files = new Files();
  const project = openProject(folders, tsconfig, files);
  const library = from ?? libraryOf(project);
  const summary = library ? translated(project, library, files, onProgress) : onlyMarks(project);
  const changes = summary.files.filter(({ before, after }) => before !== after);
  if (isWrite) files.writeAll(changes);

  const diff = isWrite ? '' : changes.map((each) => diffOf(each, files)).join('');
  const isDone = summary.files.every(({ marks }) => marks.length === 0);
  return {
    status: isDone ? 0 : 1,
    output: (diff && `${diff}\n`) + summaryText({ ...summary, isWritten: isWrite }),
  };
}

function sourceFor({ ts, program, isInFolders }: Project, library: Library): Source {
  return new Source(ts, program, library, isInFolders);
}

/** Finds the library from the imports. Another package may pass it on, so the imported names count too. */
function libraryOf(project: Project): Library | undefined {
  const { ts } = project;
  const specifiers = specifiersOf(project).filter((it) => project.isInFolders(it.getSourceFile().fileName));
  const named = LIBRARIES.filter((library) => specifiers.some(({ text }) => text === library.package));
  const isImported = (library: Library): boolean => {
    const source = sourceFor(project, library);
    return specifiers.some(
      ({ parent }) =>
        ts.isImportDeclaration(parent) &&
        source.identifiersIn(parent).some((name) => source.keyOf(source.symbolOf(name))),
    );
  };
  const found = named.length > 0 ? named : LIBRARIES.filter(isImported);
  if (found.length < 2) return found[0];
  const names = found.map((each) => each.package);
  throw new Stop(
    refusal(`this project imports ${names.join(' and ')}`, `Move one at a time, as with --from ${names[0]}.`),
  );
}

function translated(
  project: Project,
  library: Library,
  files: Files,
  onProgress: Request['onProgress'],
): Omit<Summary, 'isWritten'> {
  assertInstalled(project, library);
  const { sourceFiles, scripts } = project;
  const source = sourceFor(project, library);
  const translation = translate(source, library, sourceFiles, (done) => onProgress(done, sourceFiles.length));
  const isImport = new RegExp(`(from |require\\()['"]${library.package}['"]`);

  const owners = [...new Set(translation.files.map(({ path }) => source.packages.of(path)))].filter(
    (it) => it !== null,
  );
  const listed = owners.flatMap(({ folder, dependencies, devDependencies, peerDependencies }) =>
    Object.keys({ ...dependencies, ...devDependencies, ...peerDependencies }).map((name) => ({
      name,
      folder,
    })),
  );
  const dependents = listed.filter(({ name, folder }) => {
    const installed = source.packages.installed(name, folder);
    return (
      installed && source.packages.isDependent(installed) && !owners.some((owner) => owner.name === name)
    );
  });
  const hasTenon = listed.some(({ name }) => name === 'tenon-di');
  const isTypeScriptOld = !source.packages
    .installed('typescript', dirname(translation.files[0].path))
    ?.version?.match(/^([5-9]|\d\d)/);
  return {
    library,
    files: withCompileErrors(project, translation.files),
    untouched: [...translation.outside, ...scripts.filter((path) => isImport.test(files.read(path) ?? ''))],
    // TypeScript 6 refuses options that older projects have, such as `baseUrl`.
    install: [...(hasTenon ? [] : ['tenon-di']), ...(isTypeScriptOld ? ['typescript@5'] : [])],
    remove: source.installed ? [library.package] : [],
    dependents: [...new Set(dependents.map(({ name }) => name))],
  };
}

function withCompileErrors(
  { ts, program, programWithTexts }: Project,
  files: readonly FileResult[],
): readonly FileResult[] {
  const changed = files.filter(({ before, after }) => before !== after);
  if (changed.length === 0) return files;
  const compiled = programWithTexts(new Map(changed.map(({ path, after }) => [path, after])));
  // Making the checker also links each node to its parent.
  compiled.getTypeChecker();
  const broken = changed.find(
    ({ path }) => compiled.getSyntacticDiagnostics(compiled.getSourceFile(path)).length > 0,
  );
  if (broken)
    throw new Stop(
      refusal(
        `cannot translate ${shown(broken.path)}, so nothing was changed`,
        'Its translation would have a syntax error. Move that file by hand, and run the command again.',
      ),
    );
  return files.map((file) => markCompileErrors(ts, program, compiled, file));
}

/** The last import of the library may be gone while marks remain. */
function onlyMarks({ sourceFiles, isInFolders }: Project): Omit<Summary, 'isWritten'> {
  const files = sourceFiles
    .filter(({ fileName }) => isInFolders(fileName))
    .map(({ fileName, text }): FileResult => ({
      path: fileName,
      before: text,
      after: text,
      translated: 0,
      left: 0,
      marks: marksIn(text),
    }));
  return { library: undefined, files, untouched: [], install: [], remove: [], dependents: [] };
}

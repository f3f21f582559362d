import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import type TS from 'typescript';
import { printable } from '../../errors/text';
import { refusal, Stop } from './outcome';

/** The compiler, and the settings under which a project reads its files. */
export interface Settings {
  readonly ts: typeof TS;
  readonly configPath: string;
  readonly config: TS.ParsedCommandLine;
}

/** Options that this compiler does not know may be meant for a newer one, and a project may list no files. */
const HARMLESS_CONFIG_ERRORS = [5023, 5025, 6046, 18002, 18003];

/** Gives the path that the compiler would write: absolute, with no links, and with forward slashes. */
export function realPathOf(path: string): string {
  return realpathSync(resolve(path)).replaceAll('\\', process.platform === 'win32' ? '/' : '\\');
}

/** A path as the user would type it. */
export function shown(path: string): string {
  return printable(relative(process.cwd(), path).replaceAll('\\', '/'));
}

/**
 * Loads the compiler that the file at `path` would import. `task` begins the message if there is none.
 * TypeScript 7 has no API for programs, and `@typescript/typescript6` is its maker's companion that has.
 */
export function loadCompiler(path: string, task: string): typeof TS {
  const require = createRequire(path);
  let found = '';
  for (const name of ['typescript', '@typescript/typescript6']) {
    let version: string;
    try {
      ({ version } = require(`${name}/package.json`) as { version: string });
    } catch {
      continue;
    }
    if (/^[56]\./.test(version)) return require(name) as typeof TS;
    found = `, and this project has ${name} ${version}`;
  }
  throw new Stop(
    refusal(
      `${task} needs TypeScript 5 or 6${found}`,
      // The companion takes over `tsc` from an older compiler, so such a project is told to upgrade.
      / [0-4]\.[^ ]*$/.test(found)
        ? 'Run: npm install --save-dev typescript@5'
        : `Run: npm install --save-dev ${found ? '' : 'typescript@6, or beside TypeScript 7: npm install --save-dev '}@typescript/typescript6`,
    ),
  );
}

/** Finds the tsconfig that `--project` names, or else the nearest one to `path`, which the user typed as `typed`. */
export function findConfig(ts: typeof TS, path: string, typed: string, project: string | undefined): string {
  if (project !== undefined) {
    const named =
      existsSync(project) && statSync(project).isDirectory() ? join(project, 'tsconfig.json') : project;
    if (existsSync(named)) return realPathOf(named);
    throw new Stop(refusal(`${named} does not exist`, 'Give --project a tsconfig file or its folder.'));
  }
  const nearest = ts.findConfigFile(statSync(path).isDirectory() ? path : dirname(path), existsSync);
  if (nearest) return nearest;
  throw new Stop(
    refusal(`no tsconfig.json was found for ${typed}`, 'Create one, or name one with --project.'),
  );
}

/** A tsconfig may only refer to others, as Vite's does. The first that lists a wanted file is then the one to use. */
export function settingsFor(
  ts: typeof TS,
  rootConfigPath: string,
  isWanted: (file: string) => boolean,
): Settings {
  const paths = new Set([rootConfigPath]);
  let root: Settings | undefined;
  for (const configPath of paths) {
    const config = readConfig(ts, configPath);
    const settings = { ts, configPath, config };
    if (config.fileNames.some(isWanted)) return settings;
    root ??= settings;
    for (const reference of config.projectReferences ?? [])
      paths.add(ts.resolveProjectReferencePath(reference));
  }
  return root!;
}

/** Referenced projects are read from their sources, as an editor reads them, so they need not be built. */
export function programWith(
  { ts, config }: Settings,
  extraFiles: readonly string[],
  overrides: Partial<TS.CompilerHost> = {},
): TS.Program {
  const host = Object.assign(ts.createCompilerHost(config.options), overrides, {
    useSourceOfProjectReferenceRedirect: () => true,
    jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
  });
  return ts.createProgram({
    rootNames: [...new Set([...config.fileNames, ...extraFiles])],
    host,
    options: config.options,
    projectReferences: config.projectReferences,
  });
}

function readConfig(ts: typeof TS, path: string): TS.ParsedCommandLine {
  const errors: TS.Diagnostic[] = [];
  const host = {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (error: TS.Diagnostic) => void errors.push(error),
  };
  const config = ts.getParsedCommandLineOfConfigFile(path, undefined, host);
  if (config) errors.push(...ts.getConfigFileParsingDiagnostics(config));
  const messages = errors
    .filter(({ code }) => !HARMLESS_CONFIG_ERRORS.includes(code))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
  if (!config || messages.length > 0) throw new Stop(refusal(`cannot read ${path}`, ...messages));
  return config;
}

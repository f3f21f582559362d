import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type TS from 'typescript';
import { refusal, Stop } from '../command/outcome';
import type { Compiler } from './model';

/** A wiring file, with the compiler and the settings under which its own project reads it. */
export interface Project {
  readonly ts: Compiler;
  /** Absolute, and with forward slashes, as the compiler writes paths. */
  readonly wiringPath: string;
  readonly configPath: string;
  readonly config: TS.ParsedCommandLine;
}

/** Options that this compiler does not know may be meant for a newer one, and a project may list no files. */
const HARMLESS_CONFIG_ERRORS = [5023, 5025, 6046, 18002, 18003];

export function openProject(file: string, project: string | undefined): Project {
  if (!existsSync(file)) throw new Stop(refusal(`${file} does not exist`));
  if (!/(?<!\.d|\.gen)\.([cm]?ts|tsx)$/.test(file) || statSync(file).isDirectory())
    throw new Stop(
      refusal(`${file} is not a TypeScript source file`, 'Name the file whose interface extends Wiring.'),
    );
  const wiringPath = realPathOf(file);
  const ts = loadCompiler(wiringPath);

  if (project !== undefined) {
    const path =
      existsSync(project) && statSync(project).isDirectory() ? join(project, 'tsconfig.json') : project;
    if (!existsSync(path))
      throw new Stop(refusal(`${path} does not exist`, 'Give --project a tsconfig file or its folder.'));
    return projectWith(ts, wiringPath, realPathOf(path));
  }
  const nearest = ts.findConfigFile(dirname(wiringPath), existsSync);
  if (!nearest)
    throw new Stop(
      refusal(`no tsconfig.json was found for ${file}`, 'Create one, or name one with --project.'),
    );
  return projectWith(ts, wiringPath, nearest);
}

/** Referenced projects are read from their sources, as an editor reads them, so they need not be built. */
export function createProgram({ ts, config, wiringPath }: Project): TS.Program {
  const host = Object.assign(ts.createCompilerHost(config.options), {
    useSourceOfProjectReferenceRedirect: () => true,
    jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
  });
  const rootNames = [...new Set([...config.fileNames, wiringPath])];
  return ts.createProgram({
    rootNames,
    host,
    options: config.options,
    projectReferences: config.projectReferences,
  });
}

function realPathOf(path: string): string {
  return realpathSync(resolve(path)).replaceAll('\\', process.platform === 'win32' ? '/' : '\\');
}

/** TypeScript 7 has no API for programs, and `@typescript/typescript6` is its maker's companion that has. */
function loadCompiler(wiringPath: string): Compiler {
  const require = createRequire(wiringPath);
  let found = '';
  for (const name of ['typescript', '@typescript/typescript6']) {
    let version: string;
    try {
      ({ version } = require(`${name}/package.json`) as { version: string });
    } catch {
      continue;
    }
    if (/^[56]\./.test(version)) return require(name) as Compiler;
    found = `, and this project has ${name} ${version}`;
  }
  throw new Stop(
    refusal(
      `reading a wiring needs TypeScript 5 or 6${found}`,
      `Run: npm install --save-dev ${found ? '' : 'typescript@6, or beside TypeScript 7: npm install --save-dev '}@typescript/typescript6`,
    ),
  );
}

/** A tsconfig may only refer to others, as Vite's does. The one that lists the file is then the one to use. */
function projectWith(ts: Compiler, wiringPath: string, rootConfigPath: string): Project {
  const paths = new Set([rootConfigPath]);
  let root: Project | undefined;
  for (const configPath of paths) {
    const config = readConfig(ts, configPath);
    const project = { ts, wiringPath, configPath, config };
    if (config.fileNames.includes(wiringPath)) return project;
    root ??= project;
    for (const reference of config.projectReferences ?? [])
      paths.add(ts.resolveProjectReferencePath(reference));
  }
  return root!;
}

function readConfig(ts: Compiler, path: string): TS.ParsedCommandLine {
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

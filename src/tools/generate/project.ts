import { existsSync, statSync } from 'node:fs';
import type TS from 'typescript';
import { refusal, Stop } from '../command/outcome';
import {
  findConfig,
  loadCompiler,
  programWith,
  realPathOf,
  settingsFor,
  type Settings,
} from '../command/project';

/** A wiring file, with the compiler and the settings under which its own project reads it. */
export interface Project extends Settings {
  /** Absolute, and with forward slashes, as the compiler writes paths. */
  readonly wiringPath: string;
}

export function openProject(file: string, project: string | undefined): Project {
  if (!existsSync(file)) throw new Stop(refusal(`${file} does not exist`));
  if (!/(?<!\.d|\.gen)\.([cm]?ts|tsx)$/.test(file) || statSync(file).isDirectory())
    throw new Stop(
      refusal(`${file} is not a TypeScript source file`, 'Name the file whose interface extends Wiring.'),
    );
  const wiringPath = realPathOf(file);
  const ts = loadCompiler(wiringPath, 'reading a wiring');
  const configPath = findConfig(ts, wiringPath, file, project);
  return { ...settingsFor(ts, configPath, (each) => each === wiringPath), wiringPath };
}

export function createProgram(project: Project): TS.Program {
  return programWith(project, [project.wiringPath]);
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed } from './installed.js';

export { installed };

const manifest = (name) => JSON.parse(readFileSync(join(installed(name), 'package.json'), 'utf8'));

export const versionOf = (name) => manifest(name).version;

// Not through node_modules/.bin, where several packages contend for `tsc`.
function binary(name, command = name) {
  const { bin } = manifest(name);
  return join(installed(name), typeof bin === 'string' ? bin : bin[command]);
}

const script = (name, bin) => [process.execPath, binary(name, bin)];
const typescript = (name) => ({ name: `tsc ${versionOf(name)}`, command: script(name, 'tsc') });

export const node = process.execPath;
export const bun = binary('bun');
export const tsx = script('tsx');
export const vitest = script('vitest');
export const publint = script('publint');
export const attw = script('@arethetypeswrong/cli', 'attw');

/** The oldest TypeScript that the published types serve. */
export const tsc50 = typescript('ts50');
/** The oldest TypeScript that gives standard decorators a metadata object. */
export const tsc52 = typescript('ts52');
export const tsc5 = typescript('ts5');
export const tsc6 = typescript('ts6');
export const tsc7 = typescript('ts7');

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.js';
import { installed } from './tools.js';

// Node's makers publish no build on npm.
async function fromCondaForge() {
  const prefix = installed('.cache/node22');
  const path = join(prefix, 'bin/node');
  if (existsSync(path)) return path;
  try {
    const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
    await run('.', 'micromamba', ...args, 'nodejs=22');
  } catch (cause) {
    throw new Error('Could not install Node 22 with micromamba. Set NODE22 to the path of a Node 22.', { cause });
  }
  return path;
}

export const node22 = process.env.NODE22 ?? (await fromCondaForge());
export const node22Version = (await run('.', node22, '--print', 'process.versions.node')).trim();

assert.match(node22Version, /^22\./, `${node22} is Node ${node22Version}. Set NODE22 to the path of a Node 22.`);

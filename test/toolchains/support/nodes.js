import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.js';
import { installed } from './installed.js';

// Node's makers publish no build on npm.
async function fromCondaForge(major, advice) {
  const prefix = installed(`.cache/node${major}`);
  const path = join(prefix, 'bin/node');
  if (existsSync(path)) return path;
  try {
    const args = [
      'create',
      '--yes',
      '--quiet',
      '--prefix',
      prefix,
      '--override-channels',
      '--channel',
      'conda-forge',
    ];
    await run('.', 'micromamba', ...args, `nodejs=${major}`);
  } catch (cause) {
    throw new Error(`Could not install Node ${major} with micromamba. ${advice}`, { cause });
  }
  return path;
}

async function nodeOf(major) {
  const advice = `Set NODE${major} to the path of a Node ${major}.`;
  const path = process.env[`NODE${major}`] ?? (await fromCondaForge(major, advice));
  const version = (await run('.', path, '--print', 'process.versions.node')).trim();
  assert.ok(version.startsWith(`${major}.`), `${path} is Node ${version}. ${advice}`);
  return { name: `Node ${version}`, path };
}

/** The Node versions that are tested beside the one that runs the matrix. */
export const newerNodes = [await nodeOf(22), await nodeOf(24)];

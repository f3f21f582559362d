// Installs the packed package in a new project, and runs this folder's tests there under each version of Node.
// Arguments choose test files, as in `npm run test:production -- launchers`.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { newerNodes } from '../toolchains/support/nodes.js';
import { projectWith, tarball } from '../toolchains/support/project.js';

const here = import.meta.dirname;
const project = await projectWith(await tarball());
const files = readdirSync(here).filter((file) => file.endsWith('.test.js'));
for (const name of [...files, 'support', 'fixtures'])
  cpSync(join(here, name), join(project, name), { recursive: true });
writeFileSync(
  join(project, 'package.json'),
  JSON.stringify({ type: 'module', scripts: { start: 'exec node fixtures/service.js' } }),
);
for (const name of Object.keys(JSON.parse(readFileSync(join(here, 'package.json'))).devDependencies)) {
  mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
  symlinkSync(join(here, 'node_modules', name), join(project, 'node_modules', name), 'junction');
}

const wanted = process.argv.slice(2);
const chosen = files.filter((file) => wanted.length === 0 || wanted.some((name) => file.includes(name)));
for (const { name, path } of [
  { name: `Node ${process.versions.node}`, path: process.execPath },
  newerNodes.at(-1),
]) {
  console.log(`\n${name}`);
  // The launchers find `node` by its name.
  const env = { ...process.env, PATH: dirname(path) + delimiter + process.env.PATH };
  const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...chosen];
  if (spawnSync(path, args, { cwd: project, env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}

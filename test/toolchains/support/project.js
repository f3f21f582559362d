import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readdir, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { run } from './run.js';
import { installed } from './installed.js';

const checkout = join(import.meta.dirname, '../../..');
const fixtures = join(import.meta.dirname, '../fixtures');

// Outside the checkout, so that nothing resolves through its node_modules or tsconfig.json.
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'tenon-toolchains-')));
if (process.env.KEEP) console.log(`The projects are kept in ${scratch}`);
else process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function once(make) {
  let made;
  return () => (made ??= make());
}

/** A copy of the work tree, without what git ignores. */
export async function copyOfCheckout() {
  const copy = await mkdtemp(join(scratch, 'source-'));
  const listing = await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listing.split('\0')) {
    if (file && existsSync(join(checkout, file))) await cp(join(checkout, file), join(copy, file));
  }
  return copy;
}

/** The packed package. Packing rebuilds dist/, so it is done in a copy. */
export const tarball = once(async () => {
  if (process.env.TARBALL) return resolve(process.env.TARBALL);
  const copy = await copyOfCheckout();
  await symlink(join(checkout, 'node_modules'), join(copy, 'node_modules'), 'junction');
  await run(copy, 'npm', 'pack');
  const packed = (await readdir(copy)).find((file) => file.endsWith('.tgz'));
  return join(copy, packed);
});

/** A new project in which `npm install` has been given `specs`. */
export async function projectWith(...specs) {
  const project = await mkdtemp(join(scratch, 'project-'));
  await write(project, { 'package.json': { private: true } });
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...specs);
  return project;
}

/** Holds Tenon and its one dependency, and nothing else. */
const sharedProject = once(async () => projectWith(await tarball()));

/** A folder of its own for one test, with a copy of a fixture and more `files`. */
export async function cell(fixture, files = {}, project = sharedProject()) {
  const folder = await mkdtemp(join(await project, 'cell-'));
  await cp(join(fixtures, fixture), folder, { recursive: true });
  await write(folder, { 'package.json': { type: 'module' }, ...files });
  return folder;
}

/** Adds packages at their locked versions. `packages` maps each name to its alias in our package.json. */
export async function link(project, packages) {
  for (const [name, alias] of Object.entries(packages)) {
    const path = join(project, 'node_modules', name);
    await mkdir(dirname(path), { recursive: true });
    await symlink(installed(alias), path, 'junction');
  }
  return project;
}

/** Writes text as it is, and anything else as JSON. */
export async function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

// Makes dist/: the programs of docs/libraries.md, compiled against the packed package, and the checks beside them.
// The package is packed as it was last built.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = fileURLToPath(new URL('.', import.meta.url));
const root = join(here, '../..');
const dist = join(here, 'dist');
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'] });

const installed = join(dist, 'node_modules/tenon-di');
rmSync(dist, { recursive: true, force: true });
mkdirSync(installed, { recursive: true });
const { name, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
run(root, 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', dist);
run(installed, 'tar', '--strip-components=1', '-xzf', join(dist, `${name}-${version}.tgz`));

const page = readFileSync(join(root, 'docs/libraries.md'), 'utf8');
for (const [, block] of page.matchAll(/^```\w+\n(.*?)^```$/gms)) {
  const [, file, text] = /^\/\/ ([\w.-]+)\n(.*)$/s.exec(block) ?? [];
  if (!file) throw new Error(`This listing does not begin with its file's name:\n${block}`);
  writeFileSync(join(dist, file), text);
}

const compilerOptions = {
  strict: true,
  target: 'ES2022',
  module: 'nodenext',
  types: ['node'],
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
writeFileSync(join(dist, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.ts'] }));
run(dist, join(here, 'node_modules/.bin/tsoa'), 'spec-and-routes');
run(dist, process.execPath, join(here, 'node_modules/typescript/bin/tsc'));
cpSync(join(here, 'checks'), dist, { recursive: true });

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'tenon-explorer-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
let pages = 0;

/** Runs `tenon graph --format html` on a file in apps/, and gives the page. */
export function htmlOf(app, ...options) {
  const args = [
    pathOf('../../dist/cli.js'),
    'graph',
    pathOf(`apps/${app}.js`),
    '--format',
    'html',
    ...options,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  assert.ok(status === 0 || status === 1, stderr);
  return stdout;
}

/** Writes a page to a temporary file, and gives its address. */
export function save(html) {
  const file = join(folder, `${++pages}.html`);
  writeFileSync(file, html);
  return pathToFileURL(file).href;
}

// Follows docs/tutorial.md as a reader would. Only the source of tenon-di and the port are changed, and times may differ.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { blocksOf } from './support/manual.js';
import { tarball } from './support/project.js';

const SHOWN_URL = 'http://127.0.0.1:3000';
const untimed = (text) => text.trim().replace(/\d+(?= ms)|(?<="ms":)\d+/g, 'N');

// Under `npm run`, npm's own variables would point the reader's commands at the checkout.
const env = { ...process.env, PORT: '0', npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
for (const name of ['npm_config_local_prefix', 'npm_config_prefix', 'NODE_TEST_CONTEXT']) delete env[name];

/** Runs a line in a process group of its own, as a terminal does. */
function enter(cwd, line) {
  const child = spawn('sh', ['-c', `exec ${line} 2>&1`], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const command = { child, output: '', ended: once(child, 'close').then(([status]) => status) };
  child.stdout.setEncoding('utf8').on('data', (text) => (command.output += text));
  return command;
}

class Reader {
  /** What the commands of the latest `sh` block printed. */
  output = '';
  /** The service that runs in the first terminal, and its address. */
  service;
  url;

  constructor(folder, tarball) {
    this.folder = folder;
    this.tarball = tarball;
  }

  follow({ language, code }) {
    if (language === 'sh') return this.runAll(code);
    if (language === 'console') return this.compare(code);
    if (language === 'diff') return this.edit(code);
    return writeFile(this.fileOf(code), code);
  }

  fileOf(code) {
    return join(this.folder, /^ ?\/\/ (\S+)\n/.exec(code)[1]);
  }

  async edit(code) {
    const [before, after] = [/^-(.*)/m, /^\+(.*)/m].map((line) => line.exec(code)[1]);
    const text = await readFile(this.fileOf(code), 'utf8');
    assert.ok(text.includes(before), `The file has no line ${before}`);
    await writeFile(this.fileOf(code), text.replace(before, after));
  }

  async runAll(code) {
    this.output = '';
    for (const line of code.trim().split('\n')) {
      const command = enter(this.folder, line.replace(/(?<=^npm install )tenon-di/, `'${this.tarball}'`));
      assert.equal(await command.ended, 0, `${line} failed:\n${command.output}`);
      this.output += command.output;
    }
  }

  /** Each `$ command` or `^C` is followed by what it prints. */
  async compare(code) {
    for (const step of code.split(/^(?=\$ |\^C)/m)) {
      const [line, ...rest] = step.replace(/^\$ /, '').split('\n');
      const shown = rest.join('\n').trim();
      if (line === '^C') await this.interrupt(shown);
      else if (shown.includes(SHOWN_URL)) await this.serve(line, shown);
      else await this.runOne(line, shown);
    }
  }

  async runOne(line, shown) {
    const command = enter(this.folder, line.replace(SHOWN_URL, this.url));
    // The page shows only the start of the report on its deliberate mistake.
    const isMistake = shown.startsWith('The wiring has');
    const status = await command.ended;
    assert.equal(untimed(isMistake ? command.output.slice(0, shown.length) : command.output), untimed(shown));
    assert.equal(status, isMistake ? 1 : 0);
  }

  async serve(line, shown) {
    const service = (this.service = enter(this.folder, line));
    while (!service.output.includes('Started') && service.child.exitCode === null)
      await Promise.race([once(service.child.stdout, 'data'), service.ended]);
    this.url = /http:\/\/127\.0\.0\.1:\d+/.exec(service.output)?.[0];
    assert.equal(untimed(service.output), untimed(shown.replace(SHOWN_URL, this.url)));
    service.output = '';
  }

  async interrupt(shown) {
    process.kill(-this.service.child.pid, 'SIGINT');
    const status = await this.service.ended;
    assert.deepEqual([this.service.output.trim(), status], [shown, 0]);
  }
}

it('the tutorial leads from an empty folder to a tested service', { timeout: 600_000 }, async (t) => {
  const reader = new Reader(await mkdtemp(join(tmpdir(), 'tenon-tutorial-')), await tarball());
  t.after(() => {
    reader.service?.child.kill('SIGKILL');
    return rm(reader.folder, { recursive: true, force: true });
  });

  for (const block of blocksOf('docs/tutorial.md')) await reader.follow(block);

  assert.equal(reader.service.child.exitCode, 0);
  assert.match(reader.output, /\bpass 2\n/);
});

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { BUILD, importFile, manifestOf, ROOT } from '../build.js';
import type { Measure } from '../job.js';

/** The least that each needs to make `instance`, a `Service`. */
const APPLICATIONS: Record<string, string> = {
  tenon: `import { Container, Injectable } from 'tenon-di';
    Injectable()(Service);
    const instance = new Container().resolve(Service);`,
  inferdi: `import { Container } from '@inferdi/inferdi';
    const instance = new Container().registerClass('service', Service, []).get('service');`,
  inversify: `import { Container, injectable } from 'inversify';
    injectable()(Service);
    const instance = new Container().get(Service, { autobind: true });`,
  tsyringe: `import 'reflect-metadata/lite';
    import { container, injectable } from 'tsyringe';
    injectable()(Service);
    const instance = container.resolve(Service);`,
  awilix: `import { asClass, createContainer } from 'awilix';
    const instance = createContainer().register('service', asClass(Service)).resolve('service');`,
  'typed-inject': `import { createInjector } from 'typed-inject';
    const instance = createInjector().injectClass(Service);`,
  'async-injection': `import 'reflect-metadata/lite';
    import { Container, Injectable } from 'async-injection';
    Injectable()(Service);
    const container = new Container();
    container.bindClass(Service);
    const instance = container.get(Service);`,
};

async function bundle(library: string): Promise<{ code: string; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: `class Service {}\n${APPLICATIONS[library]}\nconsole.log(instance instanceof Service);`,
      // From its folder, Tenon is found by its own name, through its `exports`.
      resolveDir: library === 'tenon' ? BUILD : join(ROOT, 'bench'),
    },
    absWorkingDir: BUILD,
    bundle: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    metafile: true,
    write: false,
    minify: true,
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

/** No file that went into the bundle may be another entry point, or hold a function that only it exports. */
async function checkOtherEntryPoints(inputs: string[]): Promise<void> {
  const read = (file: string): string => readFileSync(join(BUILD, file), 'utf8');
  const exportsOf = async (file: string): Promise<unknown[]> => Object.values(await importFile(file));
  const { exports } = manifestOf(BUILD);
  const sources = inputs
    .filter((file) => file.startsWith('dist/'))
    .map(read)
    .join('');
  const isBundled = (value: unknown): boolean =>
    typeof value === 'function' && sources.includes(String(value));
  const main = exports['.'].import!;
  const own = await exportsOf(main);
  assert(own.some(isBundled), 'The bundle was not made from dist/');

  for (const { import: file } of Object.values(exports)) {
    if (!file || file === main) continue;
    assert(!inputs.includes(file.slice('./'.length)), `${file} is in the bundle`);
    const leaked = (await exportsOf(file)).filter((value) => !own.includes(value) && isBundled(value));
    assert.deepEqual(leaked, [], `Exports of ${file} are in the bundle`);
  }
}

export async function bundleSize(library: string): Promise<number> {
  const { code, inputs } = await bundle(library);
  const output = execFileSync(process.execPath, ['--input-type=module'], { input: code, encoding: 'utf8' });
  assert.equal(output.trim(), 'true', 'The bundle does not work');
  if (library === 'tenon') await checkOtherEntryPoints(inputs);
  return gzipSync(code, { level: 9 }).length;
}

export const size: Measure = ({ contender }) => bundleSize(contender.module);

import { describe, it } from 'node:test';
import { cell, link, projectWith, tarball, write } from './support/project.js';
import { parallel, run } from './support/run.js';
import { BUNDLER, COMMONJS, configFiles, ESM, LEGACY, STANDARD } from './support/settings.js';
import { tsc5, tsc50, tsc52, tsc6, tsc7 } from './support/tools.js';

// The fixtures hold @ts-expect-error lines, so types that had decayed to `any` would not pass either.
async function check(tsc, settings, project) {
  const folder = await cell('types', configFiles({ decorators: LEGACY, ...settings }), project);
  await run(folder, ...tsc.command);
  return folder;
}

const STRICTEST = {
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  isolatedModules: true,
};

describe('the published types, with lib ES2022 and no @types', parallel, () => {
  const include = ['core.ts'];
  for (const tsc of [tsc50, tsc5, tsc6, tsc7]) {
    it(`${tsc.name}, ${ESM.name}`, () => check(tsc, { include, ...STRICTEST }));
    it(`${tsc.name}, ${COMMONJS.name}`, () => check(tsc, { include, modules: COMMONJS }));
    it(`${tsc.name}, ${BUNDLER.name}, ${STANDARD.name}`, () =>
      check(tsc, { include, modules: BUNDLER, decorators: STANDARD }));
  }

  it(`${tsc5.name}, moduleResolution node10`, () =>
    check(tsc5, { include, modules: COMMONJS, module: 'commonjs', moduleResolution: 'node10' }));
});

describe('the published types, with `using` and lib ESNext.Disposable', parallel, () => {
  for (const tsc of [tsc52, tsc6, tsc7]) {
    it(tsc.name, () => check(tsc, { include: ['disposable.ts'], lib: ['ES2022', 'ESNext.Disposable'] }));
  }
});

describe('the published types, with @types/express and @types/node', parallel, () => {
  for (const [tsc, major, modules] of [
    [tsc5, 4, COMMONJS],
    [tsc6, 5, ESM],
    [tsc7, 4, ESM],
    [tsc7, 5, BUNDLER],
  ]) {
    it(`${tsc.name}, ${modules.name}, Express ${major}`, async () => {
      const project = await projectWith(await tarball());
      await link(project, { '@types/express': `types-express${major}`, '@types/node': '@types/node' });
      const settings = { include: ['express.ts', 'core.ts'], types: ['node'], modules };
      await check(tsc, settings, project);
    });
  }
});

describe("a library's declarations name the types that come from Tenon", parallel, () => {
  for (const [tsc, modules] of [
    [tsc5, COMMONJS],
    [tsc6, ESM],
    [tsc7, ESM],
    [tsc7, BUNDLER],
  ]) {
    it(`${tsc.name}, ${modules.name}`, async () => {
      const include = ['library.ts', 'library-decorators.ts'];
      const folder = await check(tsc, { include, modules, declaration: true });
      const user = { decorators: LEGACY, modules, include: ['library-user.ts'], noEmit: true };
      await write(folder, configFiles(user));
      await run(folder, ...tsc.command);
    });
  }

  // This compiler finds a re-exported type only through a namespace import, which library.ts has.
  it(`${tsc50.name}, with a namespace import`, () =>
    check(tsc50, { include: ['library.ts'], modules: ESM, declaration: true }));
});

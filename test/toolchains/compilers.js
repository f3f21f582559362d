import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { withEsbuild, withSwc, withTsc } from './support/compilers.js';
import { verify } from './support/expected.js';
import { newerNodes } from './support/nodes.js';
import { cell, link } from './support/project.js';
import { attempt, observe, parallel, run } from './support/run.js';
import {
  BUNDLER,
  combinations,
  COMMONJS,
  configFiles,
  EMITTING,
  ESM,
  LEGACY,
  STANDARD,
} from './support/settings.js';
import { bun, tsc5, tsc50, tsc52, tsc6, tsc7, tsx, versionOf, vitest } from './support/tools.js';

const KINDS = [EMITTING, LEGACY, STANDARD];
const kindsAndFields = (decorators = KINDS) =>
  combinations({ decorators, useDefineForClassFields: [true, false] });

const label = ({ decorators, useDefineForClassFields }) =>
  `${decorators.name}, useDefineForClassFields ${useDefineForClassFields ? 'on' : 'off'}`;

/** Builds and runs the application. `build` gets its folder and entry, and gives the command. */
async function runApp(settings, build) {
  const folder = await cell('app', configFiles(settings));
  return observe(folder, ...(await build(folder, `${settings.decorators.folder}/main`)));
}

const by = (tsc) => (folder, entry) => withTsc(folder, entry, tsc);

for (const tsc of [tsc5, tsc6, tsc7]) {
  describe(tsc.name, parallel, () => {
    for (const modules of [ESM, COMMONJS, BUNDLER]) {
      for (const settings of kindsAndFields()) {
        it(`${modules.name}, ${label(settings)}`, async () => {
          verify(await runApp({ ...settings, modules }, by(tsc)), settings.decorators);
        });
      }
    }
  });
}

describe('the oldest TypeScript', parallel, () => {
  for (const [tsc, decorators] of [
    [tsc50, EMITTING],
    [tsc50, LEGACY],
    [tsc52, STANDARD],
  ]) {
    it(`${tsc.name}, ${decorators.name}`, async () => {
      verify(await runApp({ decorators }, by(tsc)), decorators);
    });
  }

  it(`${tsc50.name}, ${STANDARD.name}: the error asks for 5.2 or legacy decorators`, async () => {
    const folder = await cell('app', configFiles({ decorators: STANDARD }));
    const { ok, output } = await attempt(folder, ...(await withTsc(folder, 'standard/main', tsc50)));
    assert.equal(ok, false);
    assert.match(output, /code: 'METADATA'/);
    assert.match(output, /TypeScript 5\.2 or later, or legacy decorators/);
  });
});

// These two ignore emitDecoratorMetadata, which is what a project that moves from tsc runs into.
describe(`esbuild ${versionOf('esbuild')}`, parallel, () => {
  for (const settings of kindsAndFields()) {
    it(label(settings), async () => {
      const seen = await runApp(settings, (folder, entry) => withEsbuild(folder, entry));
      verify(seen, settings.decorators, false);
    });
  }
});

describe(`tsx ${versionOf('tsx')}`, parallel, () => {
  for (const settings of combinations({ modules: [ESM, COMMONJS], decorators: KINDS })) {
    it(`${settings.modules.name}, ${settings.decorators.name}`, async () => {
      const seen = await runApp(settings, (_, entry) => [...tsx, `${entry}.ts`]);
      verify(seen, settings.decorators, false);
      assert.match(seen.untyped.parameter.asWritten.message, /tsx/);
    });
  }
});

describe(`swc ${versionOf('@swc/core')}`, parallel, () => {
  for (const settings of kindsAndFields()) {
    it(label(settings), async () => {
      const seen = await runApp(settings, (folder, entry) => withSwc(folder, entry, settings));
      verify(seen, settings.decorators);
    });
  }
});

describe(`Bun ${versionOf('bun')}`, parallel, () => {
  for (const settings of kindsAndFields()) {
    it(label(settings), async () => {
      verify(await runApp(settings, (_, entry) => [bun, '--no-install', `${entry}.ts`]), settings.decorators);
    });
  }
});

// Vite 8 leaves standard decorators as they are, and Node cannot parse them.
const LOWERING_CONFIG = `
  import { transform } from 'esbuild';
  const standardDecorators = {
    name: 'standard-decorators',
    transform: (code, id) => (id.endsWith('.ts') ? transform(code, { target: 'es2022', sourcemap: true }) : null),
  };
  export default { plugins: [standardDecorators] };`;

describe(`Vitest ${versionOf('vitest')} on Vite ${versionOf('vite')}`, parallel, () => {
  for (const settings of kindsAndFields()) {
    it(label(settings), async () => {
      const { decorators } = settings;
      const folder = await cell('app', {
        ...configFiles(settings),
        ...(decorators === STANDARD && { 'vitest.config.js': LOWERING_CONFIG }),
        'app.spec.js': `
          import { test } from 'vitest';
          import { verify } from '${import.meta.resolve('./support/expected.js')}';
          import { seen } from './${decorators.folder}/main.ts';
          test('the application', async () => verify(await seen, ${JSON.stringify(decorators)}));`,
      });
      await link(folder, { vitest: 'vitest', esbuild: 'esbuild' });
      assert.match(await run(folder, ...vitest, 'run', '--no-color'), /Tests +1 passed/);
    });
  }
});

for (const { name, path } of newerNodes) {
  describe(name, parallel, () => {
    for (const settings of combinations({ modules: [ESM, COMMONJS], decorators: KINDS })) {
      it(`${settings.modules.name}, ${settings.decorators.name}`, async () => {
        const seen = await runApp(settings, async (folder, entry) => {
          const [, file] = await withTsc(folder, entry, tsc7);
          return [path, file];
        });
        verify(seen, settings.decorators);
      });
    }
  });
}

describe('a minified bundle with mangled class names', parallel, () => {
  const minified = { minify: true };
  const fromSource = (folder, entry) => withEsbuild(folder, entry, minified);
  const afterTsc = async (folder, entry) => {
    const [, file] = await withTsc(folder, entry, tsc7);
    return withEsbuild(folder, file, minified);
  };

  for (const [decorators, build] of [
    [EMITTING, afterTsc],
    [LEGACY, fromSource],
    [STANDARD, fromSource],
  ]) {
    it(decorators.name, async () => {
      const seen = await runApp({ decorators }, build);
      verify(seen, decorators);
      // A standard decorator is told its class's name, so there the compiler has to keep it.
      assert.equal(seen.className === 'GiftCheckout', decorators === STANDARD);
    });
  }
});

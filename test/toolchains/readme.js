// The README's examples, under the settings that a new project has.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { blocksOf } from './support/manual.js';
import { projectWith, tarball, write } from './support/project.js';
import { parallel, run } from './support/run.js';
import { node, tsc5, tsc6, tsc7, tsx } from './support/tools.js';

const [first, decorated] = blocksOf('README.md').filter(({ language }) => language === 'ts');

/** A line `console.log(…); // text` says what it prints. */
function assertPrintsWhatItSays({ code }, output) {
  const said = code.match(/(?<=console\.log\(.*\); \/\/ ).+/g);
  assert.deepEqual(output.trim().split('\n'), said);
}

async function initialised({ code }, tsc) {
  const folder = await projectWith(await tarball());
  await write(folder, { 'main.mts': code });
  await run(folder, ...tsc.command, '--init');
  return folder;
}

describe("the README's first example", parallel, () => {
  for (const tsc of [tsc5, tsc6, tsc7]) {
    it(`runs under the settings of ${tsc.name} --init`, async () => {
      const folder = await initialised(first, tsc);
      await run(folder, ...tsc.command);
      assertPrintsWhatItSays(first, await run(folder, node, 'main.mjs'));
    });
  }

  it('runs under tsx, with no tsconfig.json', async () => {
    const folder = await projectWith(await tarball());
    await write(folder, { 'main.mts': first.code });
    assertPrintsWhatItSays(first, await run(folder, ...tsx, 'main.mts'));
  });
});

describe("the README's example with decorators", parallel, () => {
  it(`runs under ${tsc7.name} --init once the target is es2022`, async () => {
    const folder = await initialised(decorated, tsc7);
    await run(folder, ...tsc7.command, '--target', 'es2022');
    assertPrintsWhatItSays(decorated, await run(folder, node, 'main.mjs'));
  });

  it('runs under tsx, with the settings of tsc --init', async () => {
    const folder = await initialised(decorated, tsc7);
    assertPrintsWhatItSays(decorated, await run(folder, ...tsx, 'main.mts'));
  });
});

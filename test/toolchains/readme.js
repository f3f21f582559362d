// The README's example, and the manual's for Node without a compiler, under the settings that a new project has.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { blocksOf } from './support/manual.js';
import { newerNodes } from './support/nodes.js';
import { projectWith, tarball, write } from './support/project.js';
import { parallel, run } from './support/run.js';
import { node, tsc5, tsc6, tsc7, tsx } from './support/tools.js';

const [first, undecorated] = ['README.md', 'docs/toolchains.md'].map((page) =>
  blocksOf(page).find(({ language }) => language === 'ts'),
);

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
    for (const [kind, flags] of [
      ['standard', []],
      ['legacy', ['--experimentalDecorators']],
    ]) {
      it(`runs under ${tsc.name} --init with ${kind} decorators, once the target is es2022`, async () => {
        const folder = await initialised(first, tsc);
        await run(folder, ...tsc.command, '--target', 'es2022', ...flags);
        assertPrintsWhatItSays(first, await run(folder, node, 'main.mjs'));
      });
    }
  }

  it('runs under tsx, with the settings of tsc --init', async () => {
    assertPrintsWhatItSays(first, await run(await initialised(first, tsc7), ...tsx, 'main.mts'));
  });

  it('runs under tsx, with no tsconfig.json', async () => {
    const folder = await projectWith(await tarball());
    await write(folder, { 'main.mts': first.code });
    assertPrintsWhatItSays(first, await run(folder, ...tsx, 'main.mts'));
  });
});

describe('the example with a list on the binding', parallel, () => {
  it(`is erasable, and runs under ${tsc7.name} --init`, async () => {
    const folder = await initialised(undecorated, tsc7);
    await run(folder, ...tsc7.command, '--erasableSyntaxOnly', '--rewriteRelativeImportExtensions');
    assertPrintsWhatItSays(undecorated, await run(folder, node, 'main.mjs'));
  });

  for (const { name, path } of newerNodes) {
    it(`runs as it is on ${name}`, async () => {
      const folder = await projectWith(await tarball());
      await write(folder, { 'main.mts': undecorated.code });
      assertPrintsWhatItSays(undecorated, await run(folder, path, 'main.mts'));
    });
  }
});

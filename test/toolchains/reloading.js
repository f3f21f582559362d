// Files that Vite's module runner evaluates again, as its development server does after an edit.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { cell, link } from './support/project.js';
import { observe, parallel } from './support/run.js';
import { configFiles, EMITTING, LEGACY } from './support/settings.js';
import { node, versionOf } from './support/tools.js';

describe(`a reload under Vite ${versionOf('vite')}`, parallel, () => {
  for (const decorators of [EMITTING, LEGACY]) {
    it(decorators.name, async () => {
      const folder = await link(await cell('reload', configFiles({ decorators })), { vite: 'vite' });
      assert.deepEqual(await observe(folder, node, 'main.js'), {
        before: 'hello',
        after: 'welcome',
        all: ['hello', 'welcome'],
        withNamesake: 'AMBIGUOUS_BINDING',
      });
    });
  }
});

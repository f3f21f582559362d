import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { cell, link, projectWith, tarball } from './support/project.js';
import { observe, parallel } from './support/run.js';
import { node, versionOf } from './support/tools.js';

/** What each check of fixtures/express/service.cjs shows. */
const CHECKS = {
  parsers: 'the ambient scope survives the JSON and form parsers',
  multer: 'the ambient scope survives multer',
  subApp: 'a sub-app shares the scope of its request',
  routers: 'a handler gets the container of the router that encloses it, and not that of a sibling',
  stream: 'the scope stays open while a response streams',
  leaving: 'a client that leaves fires the signal, and the scope outlasts the handler',
  rejection: 'a rejection reaches the error handler',
};

for (const alias of ['express4', 'express5']) {
  const express = versionOf(alias);

  describe(`Express ${express}`, parallel, () => {
    let folder;

    before(async () => {
      const project = await link(await projectWith(await tarball()), { express: alias, multer: 'multer' });
      folder = await cell('express', {}, project);
    });

    for (const [check, title] of Object.entries(CHECKS)) {
      it(title, async () => {
        assert.deepEqual(await observe(folder, node, 'service.cjs', check), { passed: check, express });
      });
    }
  });
}

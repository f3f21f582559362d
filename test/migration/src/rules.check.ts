// Each fixture runs on the real library, is migrated, and must then print the same on Tenon alone.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { HERE, Project } from './project.js';

function projectWith(library: string, folder: string, fixtures: string[]) {
  // InversifyJS 8 is only an ES module, and the types of InversifyJS 5 are older than strict decorators.
  const type = folder === 'inversify' ? 'module' : 'commonjs';
  const project = new Project(
    { [library]: folder },
    { type, options: { strictNullChecks: folder !== 'inversify5' } },
  );
  for (const name of fixtures)
    project.write(`src/${name}.ts`, readFileSync(join(HERE, 'fixtures', library, `${name}.ts`)));
  return project;
}

const PROGRAMS: [library: string, folder: string, fixtures: string[]][] = [
  ['inversify', 'inversify5', ['before-7', 'every-version']],
  ['inversify', 'inversify6', ['before-7', 'every-version']],
  ['inversify', 'inversify6', ['version-6']],
  ['inversify', 'inversify7', ['from-7', 'every-version']],
  ['inversify', 'inversify', ['from-7', 'every-version']],
  ['tsyringe', 'tsyringe', ['main', 'plugins']],
  ['typedi', 'typedi', ['main']],
  ['typedi', 'typedi8', ['before-0.9']],
];

for (const [library, folder, fixtures] of PROGRAMS) {
  test(`${fixtures[0]} prints the same on ${folder} and, once migrated, on Tenon`, () => {
    const project = projectWith(library, folder, fixtures);
    assert.equal(project.compile(), '');
    const before = project.node(`out/${fixtures[0]}.js`);
    assert.deepEqual([before.status, before.stderr], [0, '']);
    assert.notEqual(before.stdout, '');

    const { status, stdout, stderr } = project.tenon('migrate', 'src', '--write');
    assert.equal(status, 0, stdout + stderr);
    project.installTenon();
    project.uninstall(library);
    assert.equal(project.compile(), '');
    assert.deepEqual(project.node(`out/${fixtures[0]}.js`), before);
  });
}

for (const [library, folder, fixture] of [
  ['inversify', 'inversify6', 'marked'],
  ['inversify', 'inversify', 'marked-from-7'],
  ['tsyringe', 'tsyringe', 'marked'],
  ['typedi', 'typedi', 'marked'],
]) {
  test(`what ${folder} does differently is marked, and no other line fails to compile`, () => {
    const project = projectWith(library, folder, []);
    project.write('src/marked.ts', readFileSync(join(HERE, 'fixtures', library, `${fixture}.ts`)));
    const { status, stdout, stderr } = project.tenon('migrate', 'src', '--write');
    assert.equal(status, 1, stdout + stderr);

    const text = project.read('src/marked.ts');
    const listed = [...stdout.matchAll(/^src\/marked\.ts\((\d+),\d+\): (.*)$/gm)];
    const marked = new Set(listed.map(([, line]) => Number(line)));
    const wrong = text.split('\n').flatMap((line, i) => {
      const expected = /\/\/ marked: (.*)/.exec(line)?.[1];
      const advice = listed.filter(([, at]) => Number(at) === i + 1).map(([, , each]) => each);
      const isRight = expected ? advice.some((each) => each.includes(expected)) : advice.length === 0;
      return isRight ? [] : [{ line, advice }];
    });
    assert.deepEqual(wrong, []);

    project.installTenon();
    const errors = [...project.compile().matchAll(/^src\/marked\.ts\((\d+),.*$/gm)];
    assert.notEqual(errors.length, 0);
    assert.deepEqual(
      errors.filter(([, line]) => !marked.has(Number(line))).map(([error]) => error),
      [],
    );

    const again = project.tenon('migrate', 'src', '--write');
    assert.equal(project.read('src/marked.ts'), text);
    assert.equal(again.status, 1);
  });
}

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Project, ROOT } from './project.js';

const page = readFileSync(join(ROOT, 'docs/migrating-inversify.md'), 'utf8');
const [, example] = /```js\n([^]*?)```/.exec(page)!;

for (const folder of ['inversify5', 'inversify6', 'inversify7', 'inversify']) {
  test(`the guide's example of moving one class at a time holds on ${folder}`, () => {
    const project = new Project({ inversify: folder }, { type: 'module' });
    project.installTenon();
    const stated = example.replace(/^(.*); \/\/ => (.*)$/gm, 'assert.deepEqual($1, $2); results++;');
    project.write(
      'main.js',
      `import 'reflect-metadata';
      import assert from 'node:assert/strict';
      import { all } from 'tenon-di';
      let results = 0;
      ${stated}
      container.append('plugin').toValue('moved');
      container.bind('host').toFactory([all('plugin')], (plugins) => plugins);
      container.validate();
      console.log(results, container.resolve('host').join());`,
    );
    assert.deepEqual(project.node('main.js'), { status: 0, stdout: '2 audit,export,moved\n', stderr: '' });
  });
}

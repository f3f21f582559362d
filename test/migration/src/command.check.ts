import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { HERE, Project, ROOT } from './project.js';

const BEFORE = `// Café: a header.
import { inject, injectable } from "inversify"

@injectable() // stays
export class Shop {
\tconstructor(
\t\t/* why */ @inject("url") readonly url: string,
\t) {}
}
`;
const AFTER = BEFORE.replace('"inversify"', '"tenon-di"').replaceAll('inject', 'Inject');

function projectWith(files: Record<string, string | Buffer>, options = {}) {
  const project = new Project({ inversify: 'inversify6' }, { options });
  for (const [path, content] of Object.entries(files)) project.write(path, content);
  return project;
}

test('layout, quotes, line endings, a byte-order mark and the encoding stay, and a second run changes nothing', () => {
  const forms: Record<string, (text: string) => Buffer> = {
    'src/plain.ts': (text) => Buffer.from(text),
    'src/with space/windows.ts': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
    'src/latin.ts': (text) => Buffer.from(text, 'latin1'),
    'src/wide.ts': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'src/no-newline.ts': (text) => Buffer.from(text.trimEnd()),
  };
  const project = projectWith(
    Object.fromEntries(Object.entries(forms).map(([path, form]) => [path, form(BEFORE)])),
  );

  for (const summary of [
    /^Translated 10 of 10 uses of InversifyJS \(100%\), in 5 files/,
    /^No file imports/,
  ]) {
    const { status, stdout } = project.tenon('migrate', 'src', '--write');
    assert.match(stdout, summary);
    assert.equal(status, 0);
    for (const [path, form] of Object.entries(forms))
      assert.equal(project.read(path, 'hex'), form(AFTER).toString('hex'), path);
  }
});

test('a project on TypeScript 4 is told to install 5, which still accepts its options', () => {
  const project = projectWith({ 'src/shop.ts': BEFORE });
  project.uninstall('typescript');
  project.write('node_modules/typescript/package.json', '{ "name": "typescript", "version": "4.9.5" }');
  project.link('@typescript/typescript6', join(ROOT, 'node_modules/typescript'));

  assert.match(project.tenon('migrate', 'src').stdout, /^Install: npm install tenon-di typescript@5$/m);
});

test('without --write, it changes nothing and prints a diff that git applies, and the packages', () => {
  const windows = (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  const long = (from: string, call: string) =>
    `import { Container } from '${from}';\ndeclare const c: Container;${`\nc.${call}('a');`.repeat(600)}`;
  const project = projectWith({
    'src/a shop.ts': BEFORE,
    'src/windows.ts': windows(BEFORE),
    'src/long.ts': long('inversify', 'get'),
  });
  const { status, stdout } = project.tenon('migrate', 'src');

  assert.equal(status, 0);
  assert.match(stdout, /Install: npm install tenon-di\nRemove: npm uninstall inversify\nNothing was written/);
  assert.equal(project.read('src/a shop.ts'), BEFORE);
  execFileSync('git', ['apply', '--whitespace=nowarn'], { cwd: project.dir, input: stdout });
  assert.deepEqual([project.read('src/a shop.ts'), project.read('src/windows.ts')], [AFTER, windows(AFTER)]);
  assert.equal(project.read('src/long.ts'), long('tenon-di', 'resolve'));
});

test('a mark never lands in JSX, a template or a comment, and has the line ending of its file', () => {
  const lines = (...list: string[]) => list.join('\r\n');
  const start = "import { Container } from 'inversify';";
  const page = ['export const page = (c: Container) => (', '\t<p>', '\t\t{c.id}', '\t</p>', ');'];
  const text = [
    'export const text = (c: Container) => `',
    '  ${c.id}`; /* a',
    'b */ new Container().snapshot();',
  ];
  const project = projectWith(
    { 'src/page.tsx': lines(start, ...page), 'src/text.ts': lines(start, ...text) },
    { jsx: 'preserve' },
  );
  const { status, stdout } = project.tenon('migrate', 'src');
  assert.equal(status, 1);
  assert.match(stdout, /^src\/page\.tsx\(4,6\): Tenon has no counterpart of InversifyJS's Container\.id/m);

  project.tenon('migrate', 'src', '--write');
  const read = (path: string) =>
    project
      .read(path)
      .split('\r\n')
      .slice(1)
      .map((line) => line.replace(/TODO\(tenon\).*/, ''));
  assert.deepEqual(read('src/page.tsx'), [page[0], '\t// ', ...page.slice(1)]);
  assert.deepEqual(read('src/text.ts').slice(0, 4), ['// ', '// ', text[0], text[1]]);
});

test('it follows symbols: a name that only looks the same stays, and a name that is taken is avoided', () => {
  const project = projectWith({
    'src/di.ts': "export * from 'inversify';\n",
    'src/named.ts': "export { inject as wire } from 'inversify';\n",
    'src/shop.ts': `import { Container as Box, injectable } from './di';
import { wire } from './named';
const Injectable = new Map<string, Box>();
@injectable()
export class Shop {
  @wire('url') url = Injectable.get('shop')?.get('url');
}
`,
  });
  assert.equal(project.tenon('migrate', 'src', '--write').status, 0);
  assert.deepEqual(
    ['di', 'named', 'shop'].map((name) => project.read(`src/${name}.ts`)),
    [
      "export * from 'tenon-di';\n",
      "export { Inject as wire } from 'tenon-di';\n",
      `import { Container as Box, Injectable as TenonInjectable } from 'tenon-di';
import { wire } from './named';
const Injectable = new Map<string, Box>();
@TenonInjectable()
export class Shop {
  @wire('url') url = Injectable.get('shop')?.resolve('url');
}
`,
    ],
  );
});

test('comments within what it rewrites stay, and so do a shorthand property and a list of one name a line', () => {
  const source = (names: string[], from: string, binding: string) =>
    `import {\n${names.map((name) => `    ${name},\n`).join('')}} from '${from}';\nexport const parts = { Container };\nexport const add = (c: Container) => {\n${binding}\n};\n`;
  const project = projectWith({
    'src/a.ts': source(
      ['Container'],
      'inversify',
      "  c.bind('url').toConstantValue(/* local */ 'db') // first\n    .whenTargetNamed('a');",
    ),
  });
  project.tenon('migrate', 'src', '--write');
  assert.equal(
    project.read('src/a.ts'),
    source(
      ['Container', 'named'],
      'tenon-di',
      "  c.bind(named('url', 'a')).toValue(/* local */ 'db'); // first",
    ),
  );
});

test('files outside the folder are read and named, but never changed, not even through a link', () => {
  const reader =
    "import { Container } from 'inversify';\nexport const steps = (c: Container) => c.getAll('step');\n";
  const project = projectWith({
    'src/app/steps.ts':
      "import { Container } from 'inversify';\nnew Container().bind('step').toConstantValue(1);\n",
    'src/app/script.js': "require('inversify');",
    'src/reader.ts': reader,
    'test/shop.ts': BEFORE,
  });
  symlinkSync(join(project.dir, 'src/reader.ts'), join(project.dir, 'src/app/link.ts'));
  const { stdout } = project.tenon('migrate', 'src/app', 'test', '--write', '--project', '.');

  assert.match(project.read('src/app/steps.ts'), /\.append\('step'\)/);
  assert.deepEqual([project.read('src/reader.ts'), project.read('test/shop.ts')], [reader, AFTER]);
  assert.match(stdout, /Not changed, although they use InversifyJS: src\/reader\.ts, .*src\/app\/script\.js/);
});

test('a package that is built on the old container is named, and its uses are marked', () => {
  const project = new Project({
    inversify: 'inversify6',
    'inversify-express-utils': 'inversify-express-utils',
  });
  // A linked package would see the other InversifyJS that is installed beside it.
  project.uninstall('inversify-express-utils');
  cpSync(
    join(HERE, 'node_modules/inversify-express-utils'),
    join(project.dir, 'node_modules/inversify-express-utils'),
    { recursive: true },
  );
  project.write(
    'src/server.ts',
    `import { Container } from 'inversify';
import { controller, InversifyExpressServer } from 'inversify-express-utils';
@controller('/')
export class Home {}
new InversifyExpressServer(new Container());
`,
  );
  const { status, stdout } = project.tenon('migrate', 'src');

  assert.equal(status, 1);
  assert.match(stdout, /^src\/server\.ts\(3,2\): controller comes from inversify-express-utils/m);
  assert.match(stdout, /^src\/server\.ts\(5,5\): InversifyExpressServer comes from/m);
  assert.match(stdout, /^Built on InversifyJS.*: inversify-express-utils$/m);
});

test('a large project shows its progress, apart from the result', () => {
  const project = projectWith(
    Object.fromEntries(Array.from({ length: 199 }, (_, i) => [`src/${i}.ts`, BEFORE])),
  );
  const { stdout, stderr } = project.tenon('migrate', 'src', '--write');
  assert.match(stderr, /^Read 50 of 200 files\n[^]*Read 200 of 200 files\n$/);
  assert.match(stdout, /^Translated 398 of 398/);
});

test('what it cannot read ends with status 2 and the cause, and nothing is written', () => {
  const project = projectWith({
    'src/shop.ts': BEFORE,
    'broken/b.ts': 'class {',
    'other/c.ts': "import 'typedi';",
    'empty/a.txt': '',
  });
  const cases: [string, RegExp][] = [
    ['', /needs a folder/],
    ['nowhere', /nowhere does not exist/],
    ['src/shop.ts', /is not a folder/],
    ['empty', /holds no TypeScript files/],
    ['src --from awilix', /unknown library "awilix"/],
    ['src --project none.json', /none\.json does not exist/],
    ['src --force', /--force/],
    ['src broken', /broken\/b\.ts\(1,\d+\): error TS/],
    ['src other', /imports inversify and typedi[^]*--from/],
    ['src other --from typedi', /other\/c\.ts imports typedi, but the compiler does not find its types/],
  ];
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = project.tenon(
      'migrate',
      ...args.split(' ').filter(Boolean),
      '--write',
    );
    assert.match(stderr, message);
    assert.deepEqual([status, stdout, project.read('src/shop.ts')], [2, '', BEFORE]);
  }
});

test('only the command holds the libraries that edit text, and it holds their licences', () => {
  const holders = execFileSync('grep', ['-rl', 'MagicString', 'dist'], { cwd: ROOT, encoding: 'utf8' })
    .trim()
    .split('\n');
  assert.equal(holders.length, 1);
  const text = readFileSync(join(ROOT, holders[0]), 'utf8');
  for (const name of ['magic-string', 'diff'])
    assert.ok(
      text.includes(
        readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8')
          .trim()
          .split(/\r?\n/)[0],
      ) && text.includes(`includes ${name},`),
      name,
    );
  const importers = execFileSync('grep', ['-rl', holders[0].replace('dist/', ''), 'dist'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  assert.equal(importers, 'dist/cli.js\n');
});

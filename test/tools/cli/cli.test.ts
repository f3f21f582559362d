import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runNode, ScratchProject } from '../../support/scratch-project';

jest.setTimeout(120_000);

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const CLI = join(ROOT, manifest.bin.tenon);
const FIXTURES = __dirname;

const IMPORT = "import { Container } from 'tenon-di';";
const REQUIRE = "const { Container } = require('tenon-di');";
const WIRING = `
  const container = new Container();
  container.bind('url').toValue('x');
  container.bind('db').toFactory(['url'], () => { throw new Error('constructed'); });
`;
const SOUND = { status: 0, stdout: 'No problems in 2 providers.\n', stderr: '' };

const project = new ScratchProject();
afterAll(() => project.remove());

const tenon = (...args: string[]) => runNode([CLI, ...args], project.dir);

let files = 0;
function file(source: string, extension = 'js') {
  const name = `app-${++files}.${extension}`;
  project.write(name, source);
  return name;
}
const app = (more = '') => file(`${IMPORT} ${WIRING} ${more}; export default container;`);

function expectRefusal({ status, stdout, stderr }: ReturnType<typeof tenon>, pattern: RegExp) {
  expect(stderr).toMatch(pattern);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(5);
}

describe('usage', () => {
  test('the command is a Node script', () => {
    expect(readFileSync(CLI, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
  });

  test('--help and --version', () => {
    expect(tenon('graph', '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('--root') });
    expect(tenon('--version')).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
  });

  test('the help names every command and option', () => {
    const { stdout } = tenon('--help');
    for (const word of ['tenon generate', '--used-by', '--exclude', '--depth', 'html'])
      expect(stdout).toContain(word);
  });

  test('no arguments give the help and status 2', () => {
    expect(tenon()).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage:') });
  });

  test.each([
    ['draw a.js', /unknown command "draw"/],
    ['check', /needs one file/],
    ['check a.js b.js', /needs one file/],
    ['check a.js --fast', /--fast/],
    ['check a.js --format dot', /option of graph/],
    ['graph a.js --format', /--format/],
    ['graph a.js --format constructor', /tree, mermaid, dot, json/],
    ['check a.js --used-by db', /--used-by is an option of graph/],
    ['graph a.js --depth two', /--depth needs a whole number/],
    ['graph a.js --depth=-1', /--depth needs a whole number/],
    ['graph a.js --depth 1.5', /--depth needs a whole number/],
    ['graph a.js --depth=', /--depth needs a whole number/],
  ])('tenon %s is refused', (line, pattern) => expectRefusal(tenon(...line.split(' ')), pattern));
});

describe('loading', () => {
  test.each([
    ['a default export', 'js', `${IMPORT} ${WIRING} export default container;`],
    [
      'a named export beside another default',
      'js',
      `${IMPORT} ${WIRING} export { container }; export default () => {};`,
    ],
    ['a function', 'js', `${IMPORT} ${WIRING} export default () => container;`],
    [
      'an async function',
      'js',
      `${IMPORT} ${WIRING} const f = async () => container; export { f as container };`,
    ],
    ['module.exports', 'cjs', `${REQUIRE} ${WIRING} module.exports = container;`],
    ['module.exports, a function', 'cjs', `${REQUIRE} ${WIRING} module.exports = async () => container;`],
    ['computed CommonJS exports', 'cjs', `${REQUIRE} ${WIRING} Object.assign(exports, { container });`],
    [
      'a compiled default',
      'cjs',
      `${REQUIRE} ${WIRING} exports.__esModule = true; exports.default = container;`,
    ],
  ])('takes %s', (_, extension, source) => {
    expect(tenon('check', file(source, extension))).toEqual(SOUND);
  });

  test('takes a path with spaces and URL characters', () => {
    mkdirSync(join(project.dir, 'my app #1'));
    project.write('my app #1/50% done.js', `${IMPORT} ${WIRING} export default container;`);
    expect(tenon('check', join(project.dir, 'my app #1/50% done.js'))).toEqual(SOUND);
  });

  const typescript = `${IMPORT} import { Injectable } from 'tenon-di';
    @Injectable({ deps: ['url'] }) class Db { constructor(readonly url: string) {} }
    const container: Container = new Container();
    container.bind('url').toValue('x');
    container.bind(Db).toSelf();
    export default container;`;

  test.each(['ts', 'mts', 'cts'])("takes .%s under the user's loader", (extension) => {
    project.write('tsconfig.json', '{ "compilerOptions": { "target": "ES2022" } }');
    const args = [CLI, 'check', file(typescript, extension)];
    expect(runNode(args, project.dir, { NODE_OPTIONS: '--import tsx' })).toMatchObject({
      status: 0,
      stdout: SOUND.stdout,
    });
  });

  test('says what to do with TypeScript that Node cannot load', () => {
    expectRefusal(tenon('check', file(typescript, 'ts')), /NODE_OPTIONS="--import tsx"/);
  });

  test('refuses a missing file and a folder', () => {
    expectRefusal(tenon('check', 'nowhere.js'), /nowhere.js does not exist/);
    expectRefusal(tenon('check', 'package.json/nowhere.js'), /does not exist/);
    expectRefusal(tenon('graph', '.'), /is a folder/);
  });

  test.each([
    ['throws', "throw new Error('no config')", /cannot load .*\n {2}no config\n {2}at .*app-\d+\.js:1/],
    ['throws no error', 'throw null', /cannot load .*\n {2}null/],
    ['throws terminal escapes', "throw new Error('\\u001b[2J')", /\\u001b\[2J/],
    ['has a syntax error', 'export default {', /cannot load/],
    ['imports what is not there', "import './absent.js'", /absent\.js/],
    ['exports something else', 'export default 42', /exports no container/],
    ['uses another name', `${IMPORT} export const di = new Container()`, /export \{ di as container \}/],
    ['exports a function that gives nothing', 'export default () => {}', /returned no container/],
    ['exports a function that fails', "export default async () => { throw new Error('down') }", /down/],
    ['ends the process', 'process.exit(0)', /process\.exit/],
    ['never finishes', 'await new Promise(() => {})', /never settles/],
    [
      'fails in the background',
      "await new Promise(() => setTimeout(() => { throw new Error('late') }))",
      /late/,
    ],
  ])('refuses a module that %s', (_, source, pattern) =>
    expectRefusal(tenon('check', file(source)), pattern),
  );

  test('exits although the module leaves a timer and a socket open', () => {
    const open =
      "setInterval(() => {}, 1000); (await import('node:net')).createServer().listen(0, '127.0.0.1')";
    expect(tenon('check', app(open))).toEqual(SOUND);
  });
});

describe('check', () => {
  test('explains five different mistakes at once', () => {
    const source = readFileSync(join(FIXTURES, 'five-mistakes.ts'), 'utf8');
    const options = { experimentalDecorators: true, emitDecoratorMetadata: true };
    expect(project.compile({ 'five-mistakes.ts': source }, options)).toEqual([]);
    expect(tenon('check', 'five-mistakes.js')).toEqual({
      status: 1,
      stdout: '',
      stderr: readFileSync(join(FIXTURES, 'five-mistakes.golden.txt'), 'utf8'),
    });
  });

  test('names the factories that it cannot see into', () => {
    expect(tenon('check', app("container.bind('pool').toFactory(() => 1)"))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Not checked.*: pool\n$/),
    });
  });

  test('counts what it could not see', () => {
    const name = file(`${IMPORT}
      const container = new Container({ parent: { isBound: (token) => token === 'old', resolve: () => 1 } });
      container.bind('client').toValue({});
      container.bind('port').toValue(80);
      container.bind('pool').toFactory(() => 1);
      container.bind('orders').toFactory(['old'], () => 1);
      export default container;`);

    expect(tenon('check', name, '--strict')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(
        '\nCould not see into 2 plain values, 1 factory without deps and 1 token left to a foreign parent.\n',
      ),
    });
  });

  test('fails on a warning only under --strict', () => {
    const name = file(`import { Container, Injectable } from 'tenon-di';
      class Basket {}
      Injectable({ scope: 'request' })(Basket);
      class GiftBasket extends Basket {}
      export const container = new Container();
      container.bind(GiftBasket).toSelf();`);
    const stdout = expect.stringMatching(/but 1 warning\.\nWarning: GiftBasket/);

    expect(tenon('check', name)).toMatchObject({ status: 0, stdout });
    expect(tenon('check', name, '--strict')).toMatchObject({ status: 1, stdout });
    expectRefusal(tenon('graph', name, '--strict'), /--strict is an option of check/);
  });

  test('says when there is nothing to check', () => {
    expect(tenon('check', file(`${IMPORT} export default new Container()`)).stdout).toContain('has none');
  });

  test("gives status 1 when the module's own validate() throws", () => {
    const { status, stderr } = tenon('check', app("container.unbind('url'); container.validate()"));
    expect(stderr).toMatch(/^The wiring has 1 problem/);
    expect(status).toBe(1);
  });

  test('reads a container from another copy of Tenon', () => {
    cpSync(join(ROOT, 'dist'), join(project.dir, 'copy'), { recursive: true });
    const copy = file(
      `import { Container } from './copy/index.js'; ${WIRING} container.unbind('url'); export { container };`,
    );
    expect(tenon('check', copy)).toMatchObject({ status: 1, stderr: expect.stringContaining('db (factory') });
    expect(tenon('graph', copy)).toMatchObject({ status: 1, stdout: expect.stringContaining('url ✗') });
  });
});

describe('graph', () => {
  const TREE = 'db [singleton, factory]\n└─ url [value]\n';

  test('draws a tree unless told otherwise', () => {
    expect(tenon('graph', app())).toEqual({ status: 0, stdout: TREE, stderr: '' });
    expect(tenon('graph', app(), '--format', 'mermaid').stdout).toMatch(/^flowchart LR/);
    expect(tenon('graph', app(), '--format=dot').stdout).toMatch(/^digraph/);
  });

  test('writes JSON that neither logging nor control characters spoil', () => {
    const noisy = app("console.log('starting'); container.bind('\\u009b\\n').toValue(1)");
    const { stdout, stderr } = tenon('graph', noisy, '--format', 'json');
    expect(JSON.parse(stdout).nodes.map(({ name }: { name: string }) => name)).toEqual([
      'db',
      'url',
      '\u009b\n',
    ]);
    expect(stdout).not.toContain('\u009b');
    expect(stderr).toBe('starting\n');
  });

  test('draws a broken graph, explains it and gives status 1', () => {
    const broken = app("container.unbind('url')");
    expect(tenon('graph', broken)).toEqual({
      status: 1,
      stdout: 'db [singleton, factory]\n└─ url ✗ missing binding\n',
      stderr: tenon('check', broken).stderr,
    });
  });

  test('--root keeps to what a token reaches', () => {
    const larger = app("container.bind('jobs').toFactory(['db', 'absent'], () => 1)");
    expect(tenon('graph', larger, '--root', 'db')).toEqual({ status: 0, stdout: TREE, stderr: '' });
    expect(tenon('graph', larger, '--root', 'db', '--root', 'jobs').status).toBe(1);
    expectRefusal(tenon('graph', larger, '--root', 'job'), /Did you mean jobs\?/);
  });

  test('--root takes an exported class that no binding reaches', () => {
    const withClass = app(
      "export class Api {}; (await import('tenon-di')).Injectable({ deps: ['url'] })(Api)",
    );
    expect(tenon('graph', withClass, '--root', 'Api').stdout).toBe('Api [singleton]\n└─ url [value]\n');
  });

  describe('narrowed', () => {
    // api -> orders -> db -> url, api -> log -> sink, and jobs -> db.
    const shop = (more = '') =>
      app(`
        export const SINK = new (await import('tenon-di')).InjectionToken('sink');
        container.bind(SINK).toValue(1);
        const uses = { api: ['orders', 'log'], orders: ['db'], log: [SINK], jobs: ['db'] };
        for (const [name, deps] of Object.entries(uses)) container.bind(name).toFactory(deps, () => 1);
        ${more}`);

    function drawn(application: string, options: string) {
      const { stdout } = tenon('graph', application, '--format', 'json', ...options.split(' '));
      const { nodes, edges } = JSON.parse(stdout);
      const ids: string[] = nodes.map(({ id }: { id: string }) => id);
      for (const { from, to } of edges) expect(ids).toEqual(expect.arrayContaining([from, to]));
      return ids.sort().join(' ');
    }

    test.each([
      ['--exclude log', 'api db jobs orders sink url'],
      ['--exclude log --exclude SINK', 'api db jobs orders url'],
      ['--root api --exclude log', 'api db orders url'],
      ['--depth 0', 'api jobs'],
      ['--depth 1', 'api db jobs log orders'],
      ['--depth 99', 'api db jobs log orders sink url'],
      ['--root api --depth 2', 'api db log orders sink'],
      ['--used-by db', 'api db jobs orders'],
      ['--used-by db --depth 1', 'db jobs orders'],
      ['--used-by orders --used-by sink', 'api log orders sink'],
      ['--used-by db --exclude orders', 'db jobs'],
      ['--root api --used-by db', 'api db orders'],
      ['--root api --used-by url --depth 1', 'api orders'],
      ['--root jobs --used-by log', ''],
    ])('%s keeps "%s"', (options, ids) => expect(drawn(shop(), options)).toBe(ids));

    test.each([
      ['--root api --depth 1', { orders: [1, 0], log: [1, 0] }],
      ['--root api --depth 1 --exclude sink', { orders: [1, 0] }],
      ['--used-by url --depth 1', { db: [0, 2] }],
      ['--root api --used-by url', {}],
      ['--depth 99', {}],
    ])('%s counts the neighbours that the depth left out', (options, expected) => {
      const { nodes } = JSON.parse(tenon('graph', shop(), '--format=json', ...options.split(' ')).stdout);
      const cut = nodes.filter(({ omitted }) => omitted);
      const counts = cut.map(({ id, omitted }) => [id, [omitted.dependencies, omitted.consumers]]);
      expect(Object.fromEntries(counts)).toEqual(expected);
    });

    test.each(['tree', 'mermaid', 'dot', 'html'])('a %s says that --depth left more out', (format) => {
      const { stdout } = tenon('graph', shop(), '--used-by=url', '--depth=1', `--format=${format}`);
      expect(stdout).toContain(' 2 more consumers');
    });

    test('--depth starts in a cycle that nothing else uses', () => {
      const cycle = app(`
        const { lazy } = await import('tenon-di');
        container.bind('a').toFactory(['b', 'db'], () => 1);
        container.bind('b').toFactory([lazy('a')], () => 1)`);
      expect(drawn(cycle, '--depth 0')).toMatch(/^[ab]$/);
      expect(drawn(cycle, '--depth 3')).toBe('a b db url');
    });

    test('a tree shows the consumers above the provider that they use', () => {
      expect(tenon('graph', app(), '--used-by', 'url')).toEqual({ status: 0, stdout: TREE, stderr: '' });
    });

    test('only problems in the drawn part count', () => {
      const broken = shop("container.unbind('url')");
      expect(tenon('graph', broken, '--exclude', 'url')).toMatchObject({ status: 0, stderr: '' });
      expect(tenon('graph', broken, '--used-by', 'url').status).toBe(1);
    });

    test('an unknown or contradictory name is refused', () => {
      expectRefusal(tenon('graph', shop(), '--exclude', 'order'), /Did you mean orders\?/);
      expectRefusal(tenon('graph', shop(), '--used-by', 'job'), /Did you mean jobs\?/);
      expectRefusal(tenon('graph', shop(), '--root', 'db', '--exclude', 'db'), /both asked for and excluded/);
    });
  });

  test('--format html writes one page, with the licences of its libraries and no bound value', () => {
    const { status, stdout } = tenon(
      'graph',
      app("container.bind('key').toValue('s3cr3t')"),
      '--format=html',
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/^<!doctype html>[^]*"title":"key"[^]*<\/html>\n$/);
    expect(stdout).toContain(readFileSync(join(ROOT, 'node_modules/@dagrejs/dagre/LICENSE'), 'utf8'));
    expect(stdout).not.toContain('s3cr3t');
  });

  test('the layout library is built into the command, and into no entry point', () => {
    const files = readdirSync(join(ROOT, 'dist'), { recursive: true, encoding: 'utf8' });
    const holders = files.filter(
      (name) => /\.c?js$/.test(name) && readFileSync(join(ROOT, 'dist', name), 'utf8').includes('dagre'),
    );
    expect(holders).toEqual(['cli.js']);
  });

  function startLargeGraph() {
    const large = app(
      "setInterval(() => {}, 1000); for (let i = 0; i < 10000; i++) container.bind('v' + i).toValue(i)",
    );
    const child = spawn(process.execPath, [CLI, 'graph', large, '--format', 'json'], { cwd: project.dir });
    return { child, closed: once(child, 'close') };
  }

  test('does not cut off output that is far larger than a pipe', async () => {
    const { child, closed } = startLargeGraph();
    const text = Buffer.concat(await child.stdout.toArray()).toString();
    expect(JSON.parse(text).nodes).toHaveLength(10_002);
    expect(await closed).toEqual([0, null]);
  });

  test('ends quietly when the reader leaves early', async () => {
    const { child, closed } = startLargeGraph();
    const complaints = child.stderr.toArray();
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await closed).toEqual([0, null]);
    expect(await complaints).toEqual([]);
  });
});

test('check warns of a subclass that loses its request scope, and still exits with 0', () => {
  const source = `
    import { Container, Injectable } from 'tenon-di';
    class Basket {}
    Injectable({ scope: 'request' })(Basket);
    class GiftBasket extends Basket {}
    export const container = new Container();
    container.bind(GiftBasket).toSelf();`;

  const { status, stdout } = tenon('check', file(source));

  expect(status).toBe(0);
  expect(stdout).toContain('Warning: GiftBasket is a singleton by default');
});

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';

const root = join(__dirname, '../..');
const read = (path: string) => readFileSync(join(root, path), 'utf8');
const manifest = JSON.parse(read('package.json'));

/** What a file imports, type-only and dynamic imports too: files by their path from the root, packages by name. */
function importsOf(file: string): string[] {
  return ts.preProcessFile(read(file), true, true).importedFiles.map(({ fileName }) => {
    if (!fileName.startsWith('.')) return fileName;
    const path = posix.join(posix.dirname(file), fileName);
    const candidates = [`${path.replace(/\.js$/, '')}.ts`, `${path}/index.ts`];
    return (file.endsWith('.ts') && candidates.find((each) => existsSync(join(root, each)))) || path;
  });
}

const isOurs = (name: string) => /^(decorators|src|dist)\//.test(name);

function reachedFrom(...files: string[]): string[] {
  const reached = new Set(files);
  for (const file of reached) if (isOurs(file)) for (const next of importsOf(file)) reached.add(next);
  return [...reached];
}

const packagesOf = (...files: string[]) => reachedFrom(...files).filter((name) => !isOurs(name));

const sourcesIn = (folder: string) =>
  ts.sys.readDirectory(join(root, folder), ['.ts']).map((path) => path.slice(root.length + 1));

describe('the source', () => {
  test('of decorators/ imports nothing from src/', () => {
    const outside = reachedFrom(...sourcesIn('decorators')).filter((name) => !name.startsWith('decorators/'));

    expect(outside).toEqual(['reflect-metadata/no-conflict']);
  });

  test('has no import cycle, not even of types', () => {
    const cycles: string[] = [];
    const done = new Set<string>();
    const visit = (file: string, trail: string[]) => {
      if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
      else if (isOurs(file) && !done.has(file)) {
        for (const next of importsOf(file)) visit(next, [...trail, file]);
        done.add(file);
      }
    };
    for (const file of sourcesIn('src')) visit(file, []);

    expect(done).toContain('decorators/tokens.ts');
    expect(cycles).toEqual([]);
  });

  test('has no two folders that import each other, at any level, not even through others', () => {
    // An import links the two folders at which the paths part. A file that stands beside folders is its own.
    const links = new Map<string, Map<string, string>>();
    for (const file of sourcesIn('src')) {
      for (const imported of importsOf(file).filter(isOurs)) {
        const paths = [file, imported].map((path) => path.split('/'));
        const depth = paths[0].findIndex((part, i) => part !== paths[1][i]);
        const [from, to] = paths.map((parts) => parts.slice(0, depth + 1).join('/'));
        links.set(from, (links.get(from) ?? new Map()).set(to, `${file} imports ${imported}`));
      }
    }
    const leadsTo = (from: string, to: string) => {
      const reached = new Set([from]);
      for (const each of reached) for (const next of links.get(each)?.keys() ?? []) reached.add(next);
      return reached.has(to);
    };
    const inCycles = [...links].flatMap(([from, targets]) =>
      [...targets].filter(([to]) => leadsTo(to, from)).map(([, example]) => example),
    );

    expect([...links.get('src/container')!.keys()]).toContain('src/engine');
    expect(inCycles).toEqual([]);
  });
});

test('reflect-metadata is the only run-time dependency', () => {
  expect(Object.keys(manifest.dependencies)).toEqual(['reflect-metadata']);
});

const vocabulary = [
  ...['Inject', 'InjectAll', 'InjectGetter', 'Injectable', 'Intercept', 'Lazy', 'Named', 'Optional'],
  ...['PostConstruct', 'PreDestroy', 'OnStart', 'OnStop', 'HealthCheck', 'BindingScope', 'InjectionToken'],
  ...['all', 'forwardRef', 'getter', 'lazy', 'named', 'optional'],
];

/** Every name here is kept for good, so adding one should be a decision. */
const publicNames = {
  '.': [
    ...vocabulary,
    ...['Container', 'DIContainer', 'container', 'RequestScope'],
    ...['INJECTION_POINT', 'anyNamed', 'asyncFactoryOf', 'factoryOf', 'isInjectable', 'props'],
    ...['AsyncContainerModule', 'ConditionalModule', 'ContainerModule'],
    ...['DisposalError', 'PreloadError', 'TenonError', 'ValidationError'],
  ],
  './decorators': vocabulary,
  './testing': ['testUnit'],
  './node': [
    ...['ABORT_SIGNAL', 'STOP_SIGNAL', 'currentScope', 'runInScope', 'start', 'withScope'],
    ...['HttpServer', 'SERVICE', 'containerAdapter', 'every'],
  ],
  './express': ['ABORT_SIGNAL', 'REQUEST', 'RESPONSE', 'handle', 'scopeOf', 'scopePerRequest'],
  './fastify': ['ABORT_SIGNAL', 'REPLY', 'REQUEST', 'handle', 'scopeOf', 'scopePerRequest'],
  './hono': ['ABORT_SIGNAL', 'CONTEXT', 'handle', 'scopeOf', 'scopePerRequest'],
  './koa': ['ABORT_SIGNAL', 'CONTEXT', 'handle', 'scopeOf', 'scopePerRequest'],
  './inspect': ['describeGraph', 'toDot', 'toMermaid', 'toTree'],
  './typed': ['layer'],
  './wiring': [],
};

test('the package has no other entry point', () => {
  expect(Object.keys(manifest.exports)).toEqual([...Object.keys(publicNames), './editor', './package.json']);
});

describe.each([
  ['import', 'module', 'await import'],
  ['require', 'commonjs', 'require'],
])('the build for %s', (condition, inputType, load) => {
  const built = (entry: string): string => posix.normalize(manifest.exports[entry][condition]);

  /** Runs a function body in a fresh Node, where `load(entry)` gives an entry point, and gives its result. */
  function evaluate(body: string): unknown {
    const script = `
      const load = async (entry) => ${load}('tenon-di' + entry.slice(1));
      (async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`;
    const options = { cwd: root, encoding: 'utf8' } as const;
    return JSON.parse(execFileSync(process.execPath, [`--input-type=${inputType}`, '-e', script], options));
  }

  test.each(Object.entries(publicNames))(
    'of %s exports exactly its public names, and has types',
    (entry, names) => {
      expect(evaluate(`return Object.keys(await load('${entry}')).sort();`)).toEqual([...names].sort());
      expect(existsSync(join(root, built(entry).replace(/\.(c?)js$/, '.d.$1ts')))).toBe(true);
    },
  );

  test.each(['.', './decorators'])('of %s imports no node: module, only reflect-metadata', (entry) => {
    expect(packagesOf(built(entry))).toEqual(['reflect-metadata/no-conflict']);
  });

  test('imports no other package anywhere, not even Express', () => {
    const packages = packagesOf(...Object.keys(publicNames).map(built));

    expect(packages.filter((name) => !name.startsWith('node:'))).toEqual(['reflect-metadata/no-conflict']);
    expect(packages).toContain('node:async_hooks');
  });

  test('of ./decorators holds none of the engine', () => {
    const holdsEngine = (entry: string) =>
      reachedFrom(built(entry)).some((file) => isOurs(file) && read(file).includes('No binding found'));

    expect([holdsEngine('./decorators'), holdsEngine('.')]).toEqual([false, true]);
  });

  test('has one vocabulary, one set of tokens and one Container', () => {
    const result = evaluate(`
      const [core, decorators, express, node, typed] = await Promise.all(
        ['.', './decorators', './express', './node', './typed'].map(load),
      );
      const container = new core.Container();
      container.bind('request').toAlias(express.REQUEST);
      container.validate();
      return {
        copies: Object.keys(decorators).filter((name) => decorators[name] !== core[name]),
        token: express.REQUEST instanceof core.InjectionToken,
        scope: await node.runInScope(container, (scope) => scope instanceof core.RequestScope),
        container: typed.layer().build() instanceof core.Container,
      };`);

    expect(result).toEqual({ copies: [], token: true, scope: true, container: true });
  });

  test('has one TenonError', () => {
    const result = evaluate(`
      const { TenonError } = await load('.');
      const misuse = { './decorators': 'named', './node': 'runInScope', './express': 'scopeOf', './inspect': 'describeGraph' };
      const calls = Object.entries(misuse).map(async ([entry, name]) => (await load(entry))[name]());
      calls.push(load('./typed').then(({ layer }) => layer().build().resolve('missing')));
      return (await Promise.allSettled(calls)).map(({ reason }) => reason instanceof TenonError);`);

    expect(result).toEqual([true, true, true, true, true]);
  });
});

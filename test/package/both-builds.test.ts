/** One process imports the ES module build and requires the CommonJS one. */
import { runNode, ScratchProject } from '../support/scratch-project';

function resultOf(body: string): unknown {
  const program = `
    import { createRequire } from 'node:module';
    import * as ours from 'tenon-di';
    const require = createRequire(import.meta.url);
    const theirs = require('tenon-di');
    const container = new ours.Container();
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  const { stdout, stderr } = runNode(['--input-type=module', '--eval', program]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test("one's factories, props, names and injection point work in the other's container, beside its own", () => {
  const result = resultOf(`
    container.bind(ours.anyNamed('queue')).toFactory([theirs.INJECTION_POINT], (at) => at.name);
    const deps = theirs.props({ file: 'file', queue: theirs.named('queue', 'imports') });
    container.bind('job').toAsyncFactory([deps], async (given) => given);
    container.bind('jobs').toFactory([theirs.asyncFactoryOf('job', ['file']), ours.factoryOf('job')], (create) => create);
    const owned = await container.resolve('jobs').owned('a.csv');
    await owned.dispose();
    return owned.value;`);

  expect(result).toEqual({ file: 'a.csv', queue: 'imports' });
});

test("one's start finds hooks behind the other's interceptor, and leaves its lazy proxy unbuilt", () => {
  const result = resultOf(`
    const events = [];
    class Poller { begin() { events.push('started'); } }
    ours.OnStart()(Poller.prototype, 'begin');
    container.bind(Poller).toFactory([], () => new Poller()).intercept({ intercept: (_, next) => next() });
    container.bind('costly').toFactory([], () => (events.push('built'), {})).inTransientScope();
    container.bind('proxy').toFactory([ours.lazy('costly')], (proxy) => proxy);
    await (await require('tenon-di/node').start(container, { signals: [] })).stop();
    return events;`);

  expect(result).toEqual(['started']);
});

test("a CommonJS file's module has the type that an ES module's container takes", () => {
  const project = new ScratchProject();
  const errors = project.compile(
    {
      'library.cts':
        "import { ContainerModule } from 'tenon-di'; export const library = new ContainerModule(() => {});",
      'main.ts':
        "import { Container } from 'tenon-di'; import { library } from './library.cjs'; new Container().loadModule(library);",
    },
    { noEmit: true },
  );
  project.remove();

  expect(errors).toEqual([]);
});

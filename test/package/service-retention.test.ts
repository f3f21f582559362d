import { runNode, ScratchProject } from '../support/scratch-project';

const project = new ScratchProject();
afterAll(() => project.remove());

/** Runs a script whose function `make` gives an object, and says whether that object is collected afterwards. */
function isCollected(script: string) {
  project.write(
    'main.js',
    `import { setImmediate } from 'node:timers/promises';
     import { Container } from 'tenon-di';
     import { runInScope, start, STOP_SIGNAL } from 'tenon-di/node';
     const root = (globalThis.root = new Container());
     root.bind('upload').toFactory([], () => ({})).inRequestScope();
     ${script}
     const reference = await make().then((made) => new WeakRef(made));
     for (let i = 0; i < 3; i++) await setImmediate(), gc();
     console.log(reference.deref() === undefined);
     process.exit();`,
  );
  const { stdout, stderr } = runNode(['--expose-gc', 'main.js'], project.dir);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it("an ended request's instances are collected, though a timer and the request itself are kept", () => {
  const script = `
    import Fastify from 'fastify';
    import { handle, scopePerRequest } from 'tenon-di/fastify';
    const kept = [];
    let upload;
    const app = Fastify().register(scopePerRequest(root));
    app.get('/', handle(['upload'], (request, _reply, own) => (kept.push(request, setTimeout(Date, 1e6)), (upload = own))));
    async function make() {
      await app.inject('/');
      return [upload, (upload = undefined)][0];
    }`;
  expect(isCollected(script)).toBe(true);
});

it.each([
  ['has run a job', 'await runInScope(child, () => {})', true],
  ['has given out its STOP_SIGNAL', 'child.resolve(STOP_SIGNAL)', true],
  ['has been started and stopped', 'await (await start(child)).stop()', true],
  ['is still running', 'await start(child, { signals: [] })', false],
])('a dropped child is kept only while it runs: one that %s', (_what, use, expected) => {
  const script = `async function make() { const child = root.createChildContainer(); ${use}; return child; }`;
  expect(isCollected(script)).toBe(expected);
});

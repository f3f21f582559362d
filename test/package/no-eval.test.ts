import { runNode } from '../support/scratch-project';

// Runs the built package far beyond the point at which it would compile, and prints what it saw.
const PROGRAM = `
let attempts = 0;
globalThis.Function = new Proxy(Function, {
  construct: (target, parts) => (attempts++, Reflect.construct(target, parts)),
});

const { Container, lazy } = await import('tenon-di');
let closed = 0;
class Pool {
  name = 'pool';
}
class Session {
  constructor(user, pool) {
    if (user === 'nobody') throw new Error('Who is this?');
    this.text = user + ' on ' + pool.name;
  }
  [Symbol.dispose]() {
    closed++;
  }
}
class Handler {
  constructor(session) {
    this.session = session;
    this.generated = new Error().stack.split('\\n')[2].includes('eval at');
  }
}

const container = new Container(JSON.parse(process.argv[1]));
container.bind('user').toScopeValue();
container.bind(Pool).toSelf();
container.bind(Session).toSelf(['user', lazy(Pool)]).inRequestScope();
container.bind(Handler).toSelf([Session]).inTransientScope();

async function request(user) {
  const scope = container.createScope().provide('user', user);
  try {
    return await scope.resolveAsync(Handler);
  } finally {
    await scope.dispose();
  }
}

let last;
for (let i = 1; i <= 1000; i++) last = await request('user ' + i);
const failure = await request('nobody').catch(({ code, path, cause }) => [code, path, cause.message]);
console.log(JSON.stringify({ text: last.session.text, closed, failure, attempts, generated: last.generated }));
`;

const FORBID = '--disallow-code-generation-from-strings';

test.each([
  ['is allowed, it is used', [], {}, { attempts: expect.any(Number), generated: true }],
  ['is forbidden, all works with no setting', [FORBID], {}, { attempts: 1, generated: false }],
  ['is forbidden, jit: false never tries', [FORBID], { jit: false }, { attempts: 0, generated: false }],
])('where code generation %s', (_, flags, options, engine) => {
  const args = [...flags, '--input-type=module', '--eval', PROGRAM, JSON.stringify(options)];

  const { status, stdout, stderr } = runNode(args);

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(JSON.parse(stdout)).toEqual({
    text: 'user 1000 on pool',
    closed: 1000,
    failure: ['CREATION_FAILED', ['Handler', 'Session'], 'Who is this?'],
    ...engine,
  });
});

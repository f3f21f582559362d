import { once } from 'node:events';
import { createServer, request } from 'node:http';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { DisposalError, RequestScope, type Container } from 'tenon-di';
import { ABORT_SIGNAL, containerAdapter, currentScope, start } from 'tenon-di/node';
import { Audit, outcomeOf, Session, until, USER, wired } from './requests/fixtures';
import { gate, settle } from '../support/helpers';
import { frameworks, type Body, type Call, type Framework, type Options, type Routes } from './frameworks';
import { named } from './named';
import { listen, transports, type Transport } from './transports';
import { majorOf } from './versions';

const provideUser: Options['setup'] = (scope, url) =>
  scope.provide(USER, /user=(\w+)/.exec(url)?.[1] ?? 'ada');

async function build(
  framework: Framework,
  define: (routes: Routes) => void,
  options: Options,
  onHttp2 = false,
) {
  const { container, events } = wired();
  const errors: unknown[] = [];
  container.bind('name').toValue('app');
  const mountAndDefine = (routes: Routes) => {
    routes.mount(container, { setup: provideUser, ...options });
    define(routes);
  };
  return { app: await framework.build(mountAndDefine, errors, onHttp2), container, events, errors };
}

/** The ways in which code that `handle` did not make comes by a request's instances. */
const takers = {
  scopeOf: (call: Call) => call.scope().resolve(Session),
  currentScope: () => currentScope()!.resolve(Session),
  containerAdapter: (_call: Call, container: Container) => containerAdapter(container).get(Session),
};

const isKoa2 = (framework: Framework) => framework.name === 'Koa' && majorOf('koa') === 2;

const turns = async () => {
  for (let turn = 0; turn < 5; turn++) await settle();
};

function conformance(framework: Framework, transport: Transport) {
  const has = (ability: 'leaving' | 'streams') => !transport.lacks?.includes(ability);

  async function serve(define: (routes: Routes) => void, options: Options = {}) {
    const built = await build(framework, define, options, transport.name === 'HTTP/2');
    const send = await transport.connect(built.app);
    /** Sends a request whose answer does not matter, and gives a function that makes its client leave. */
    const begin = (url: string) => {
      const controller = new AbortController();
      send(url, { signal: controller.signal }).catch(() => {});
      return () => controller.abort();
    };
    return { ...built, send, begin };
  }

  it('gives a request one scope, disposes it once, and does not fire ABORT_SIGNAL', async () => {
    const scopes = new Set<unknown>();
    const signals: AbortSignal[] = [];
    const { send, events } = await serve(
      (routes) =>
        routes.route('/', [Session, RequestScope, ABORT_SIGNAL], (call, session, scope, signal) => {
          scopes.add(scope).add(call.scope()).add(currentScope());
          signals.push(signal);
          return session.user;
        }),
      { setup: (scope, url) => (scopes.add(scope), provideUser(scope, url)) },
    );
    for (const user of ['ada', 'bob']) {
      expect(await send(`/?user=${user}`)).toEqual({ status: 200, body: user });
      await until(() => events.includes(`close ${user}`));
    }
    expect(events).toEqual(['open ada', 'close ada', 'open bob', 'close bob']);
    expect(scopes.size).toBe(2);
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, false]);
  });

  it("keeps overlapping requests apart, in a singleton's getter too", async () => {
    const users = ['ada', 'bob', 'eve'];
    const { send, events } = await serve((routes) =>
      routes.route('/', [Session, Audit], async (_call, session, audit) => {
        await until(() => events.length >= users.length);
        return `${session.user} ${audit.user()} ${session.closed}`;
      }),
    );
    const answers = await Promise.all(users.map((user) => send(`/?user=${user}`)));
    expect(answers.map(({ body }) => body)).toEqual(users.map((user) => `${user} ${user} false`));
  });

  it('keeps the overlapping requests of a plain handler apart', async () => {
    const users = ['ada', 'bob', 'eve'];
    const { send, events, container } = await serve((routes) =>
      routes.plain('/', async (call) => {
        const first = takers.scopeOf(call);
        await until(() => events.length >= users.length);
        const others = [takers.currentScope(), takers.containerAdapter(call, container)];
        return `${first.user} ${first.closed} ${others.every((other) => other === first)}`;
      }),
    );
    const answers = await Promise.all(users.map((user) => send(`/?user=${user}`)));
    expect(answers.map(({ body }) => body)).toEqual(users.map((user) => `${user} false true`));
  });

  it('waits for an async setup and for async dependencies', async () => {
    const { send, container } = await serve(
      (routes) => routes.route('/', ['profile'], (_call, text) => text),
      {
        setup: (scope) => settle().then(() => scope.provide(USER, 'eve')),
      },
    );
    container
      .bind('profile')
      .toAsyncFactory([USER], (user) => settle().then(() => `profile of ${user}`))
      .inRequestScope();
    expect((await send('/')).body).toBe('profile of eve');
  });

  it('has no ambient scope with ambient: false', async () => {
    const { send } = await serve(
      (routes) =>
        routes.route('/', [USER, Audit], (_call, user, audit) => `${user} ${outcomeOf(audit.user)}`),
      { ambient: false },
    );
    expect((await send('/')).body).toBe('ada NO_SCOPE');
  });

  const failures = {
    throws: () => {
      throw new Error('failed');
    },
    rejects: () => settle().then(() => Promise.reject<string>(new Error('failed'))),
  };

  it.each(['throws', 'rejects'] as const)('passes on the error of a handler that %s', async (how) => {
    const { send, events, errors } = await serve((routes) => routes.route('/', [Session], failures[how]));
    expect(await send('/')).toEqual({ status: 500, body: 'failed' });
    await until(() => events.includes('close ada'));
    expect(errors).toHaveLength(1);
  });

  it.each(['throws', 'rejects'] as const)('passes on the error of a setup that %s', async (how) => {
    const handler = jest.fn();
    const { send, events } = await serve((routes) => routes.route('/', [], handler), {
      setup: (scope) => (scope.provide(USER, 'ada').resolve(Session), failures[how]()),
    });
    expect(await send('/')).toEqual({ status: 500, body: 'failed' });
    await until(() => events.includes('close ada'));
    expect(handler).not.toHaveBeenCalled();
  });

  it("passes a failure to resolve to the framework's error handling", async () => {
    const { send, container, events } = await serve((routes) => {
      routes.route('/missing', ['nothing'], () => 'unreachable');
      routes.route('/failing', ['profile'], () => 'unreachable');
    });
    container.bind('profile').toAsyncFactory([Session], failures.rejects).inRequestScope();
    expect(await send('/missing')).toEqual({ status: 500, body: 'MISSING_BINDING' });
    expect(await send('/failing')).toEqual({ status: 500, body: 'CREATION_FAILED' });
    await until(() => events.includes('close ada'));
    await container.dispose();
    expect(await send('/missing')).toEqual({ status: 500, body: 'DISPOSED' });
  });

  it('reports a failed disposal to onDisposeError, with the request', async () => {
    const onDisposeError = jest.fn();
    const { send, container } = await serve((routes) => routes.route('/', ['lock'], () => 'sent'), {
      onDisposeError,
    });
    container
      .bind('lock')
      .toFactory([], () => ({}))
      .inRequestScope()
      .onDispose(failures.rejects);
    expect((await send('/?user=bob')).body).toBe('sent');
    await until(() => onDisposeError.mock.calls.length > 0);
    expect(onDisposeError.mock.calls).toEqual([[expect.any(DisposalError), '/?user=bob']]);
  });

  it('serves each handler from the nearest container that encloses it', async () => {
    const answer = (routes: Routes, path: string) => routes.route(path, ['name'], (_call, name) => name);
    const { send } = await serve((app) => {
      app.nest('/admin', (admin) => {
        admin.mount(named('admin'));
        answer(admin, '/own');
        admin.nest('/plain', (plain) => answer(plain, '/own'));
        admin.nest('/audit', (audit) => (audit.mount(named('audit')), answer(audit, '/own')));
        answer(admin, '/audit/after');
      });
      app.nest('/shop', (shop) => answer(shop, '/own'));
      answer(app, '/admin/after');
    });
    const expected = {
      '/admin/own': 'admin',
      '/admin/plain/own': 'admin',
      '/admin/audit/own': 'audit',
      // @koa/router merges a nested router into its parent, and its middleware then serves that whole prefix.
      '/admin/audit/after': framework.name === 'Koa' ? 'audit' : 'admin',
      '/shop/own': 'app',
      '/admin/after': 'app',
    };
    const answers = Object.keys(expected).map(async (url) => [url, (await send(url)).body]);
    expect(Object.fromEntries(await Promise.all(answers))).toEqual(expected);
  });

  it('shares the scope when the same container is mounted again', async () => {
    const { container, events } = wired();
    const define = (app: Routes) => {
      app.mount(container, { setup: (scope) => scope.provide(USER, 'ada').resolve(Session) });
      app.nest('/inner', (inner) => {
        inner.mount(container, { setup: () => events.push('inner setup') });
        inner.route('/own', [Session], (_call, session) => session.user);
      });
    };
    const send = await transport.connect(await framework.build(define, [], transport.name === 'HTTP/2'));
    expect((await send('/inner/own')).body).toBe('ada');
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'inner setup', 'close ada']);
  });

  if (transport.name.startsWith('HTTP')) {
    it('leaves the request and its socket alone when factories pass them on', async () => {
      const disposed = jest.fn();
      const { send, container, events } = await serve((routes) =>
        routes.route('/', [Session, 'request', 'socket'], () => 'sent'),
      );
      const [token, requestOf] = framework.request;
      const spied = (value: object) => Object.assign(value, { [Symbol.asyncDispose]: disposed });
      container
        .bind('request')
        .toFactory([token], (value) => spied(requestOf(value as never)))
        .inRequestScope();
      container
        .bind('socket')
        .toFactory([token], (value) => spied(requestOf(value as never).socket))
        .inRequestScope();
      await send('/');
      await until(() => events.includes('close ada'));
      expect(disposed).not.toHaveBeenCalled();
    });
  }

  if (has('streams')) {
    it('keeps the scope ambient while a handler reads an upload', async () => {
      const { send } = await serve((routes) =>
        routes.route('/', [Audit], async (call, audit) => `${(await call.text()).length} ${audit.user()}`),
      );
      expect((await send('/', { body: 'x'.repeat(200_000) })).body).toBe('200000 ada');
    });

    it('keeps the scope open until a streamed body ends', async () => {
      const [waiting, more] = [gate(), gate()];
      const { send, events } = await serve((routes) =>
        routes.route('/', [Session], async function* (_call, session) {
          yield 'data: first\n\n';
          waiting.open();
          await more.promise;
          yield `data: closed is ${session.closed}\n\n`;
        }),
      );
      const answer = send('/');
      await waiting.promise;
      // Hono's server buffers a body that ends within a millisecond, and this one must really be streamed.
      await new Promise((resolve) => setTimeout(resolve, 10));
      expect(events).toEqual(['open ada']);
      more.open();
      expect((await answer).body).toBe('data: first\n\ndata: closed is false\n\n');
      await until(() => events.includes('close ada'));
    });
  }

  if (has('leaving')) {
    it('fires ABORT_SIGNAL when the client leaves, and keeps the scope until the handler settles', async () => {
      const finish = gate<string>();
      const { begin, events } = await serve((routes) =>
        routes.route('/', [Session, framework.ABORT_SIGNAL, Audit], (_call, _session, signal, audit) => {
          signal.addEventListener('abort', () => events.push(`abort ${audit.user()}`));
          return finish.promise;
        }),
      );
      const leave = begin('/');
      await until(() => events.length === 1);
      leave();
      await until(() => events.length > 1);
      expect(events).toEqual(['open ada', 'abort ada']);
      finish.open('too late');
      await until(() => events.length > 2);
      expect(events).toEqual(['open ada', 'abort ada', 'close ada']);
    });

    it.each(Object.keys(takers) as (keyof typeof takers)[])(
      'keeps the scope that a plain handler took through %s when its client leaves, and a shutdown waits',
      async (how) => {
        const finish = gate<string>();
        const { begin, events, container } = await serve(
          (routes) => routes.plain('/', (call) => (takers[how](call, container), finish.promise)),
          {
            setup: (scope) =>
              scope
                .provide(USER, 'ada')
                .resolve(ABORT_SIGNAL)
                .addEventListener('abort', () => events.push('abort')),
          },
        );
        const service = await start(container, { signals: [] });
        const leave = begin('/');
        await until(() => events.length === 1);
        leave();
        await until(() => events.length > 1);
        const stopped = service.stop().then(() => events.push('stopped'));
        await turns();
        expect(events).toEqual(['open ada', 'abort']);
        finish.open('too late');
        await stopped;
        expect(events).toEqual(['open ada', 'abort', 'close ada', 'stopped']);
      },
    );

    it('keeps the scope for a plain handler that is reached after its client has left', async () => {
      const finish = gate<string>();
      const { begin, events } = await serve(
        (routes) => routes.plain('/', (call) => (takers.scopeOf(call), finish.promise)),
        {
          async setup(scope) {
            events.push('waiting');
            await once(scope.provide(USER, 'ada').resolve(ABORT_SIGNAL), 'abort');
          },
        },
      );
      const leave = begin('/');
      await until(() => events.length === 1);
      leave();
      await until(() => events.length > 1);
      await turns();
      expect(events).toEqual(['waiting', 'open ada']);
      finish.open('too late');
      await until(() => events.includes('close ada'));
    });

    it("keeps the outer container's scope for a handler of an inner one", async () => {
      const finish = gate<string>();
      const { begin, events } = await serve(
        (app) =>
          app.nest('/inner', (inner) => {
            inner.mount(named('inner'));
            inner.route('/own', [ABORT_SIGNAL], (_call, signal) => {
              signal.addEventListener('abort', () => events.push('abort'));
              events.push('handling');
              return finish.promise;
            });
          }),
        { setup: (scope) => scope.provide(USER, 'ada').resolve(Session) },
      );
      const leave = begin('/inner/own');
      await until(() => events.includes('handling'));
      leave();
      await until(() => events.includes('abort'));
      await turns();
      expect(events).not.toContain('close ada');
      finish.open('too late');
      await until(() => events.includes('close ada'));
    });

    it('aborts and disposes the scope when the client leaves an endless stream', async () => {
      const waiting = gate();
      const { begin, events } = await serve((routes) =>
        routes.route('/', [Session, ABORT_SIGNAL], async function* (_call, _session, signal) {
          signal.addEventListener('abort', () => events.push('abort'));
          yield 'data: first\n\n';
          waiting.open();
          await gate().promise;
        }),
      );
      const leave = begin('/');
      await waiting.promise;
      await settle();
      leave();
      await until(() => events.includes('close ada'));
      expect(events).toEqual(['open ada', 'abort', 'close ada']);
    });

    it('keeps the scope for a setup whose client leaves', async () => {
      const { begin, events, errors } = await serve((routes) => routes.route('/', [Session], () => 'late'), {
        async setup(scope) {
          const signal = scope.resolve(ABORT_SIGNAL);
          events.push('waiting');
          await until(() => signal.aborted);
          scope.provide(USER, 'ada').resolve(Session);
        },
      });
      const leave = begin('/');
      await until(() => events.length === 1);
      leave();
      await until(() => events.includes('close ada'));
      expect(errors).toEqual([]);
    });

    it('disposes the scope when a streamed body fails', async () => {
      jest.spyOn(console, 'error').mockImplementation();
      const { begin, events } = await serve((routes) =>
        routes.route('/', [Session], async function* () {
          yield 'first';
          await failures.rejects();
        }),
      );
      const leave = begin('/');
      // Koa 2 neither ends nor destroys such a response, so it lasts until its client gives up.
      if (isKoa2(framework))
        await until(() => events.length > 0)
          .then(turns)
          .then(leave);
      await until(() => events.includes('close ada'));
    });
  }
}

function onOneConnection(framework: Framework) {
  /** Holds the first request back, so that the others have no socket yet. */
  async function pipeline() {
    const first = gate();
    const define = (routes: Routes) =>
      routes.route('/', [Session, Audit, ABORT_SIGNAL], async (_call, { user }, audit, signal) => {
        signal.addEventListener('abort', () => events.push(`abort ${audit.user()}`));
        if (user === 'ada') await first.promise;
        return `<${audit.user()}>`;
      });
    const { app, events } = await build(framework, define, {});
    const socket = connect(await listen(createServer(app.listener)), '127.0.0.1').on('error', () => {});
    let received = '';
    socket.on('data', (data) => (received += data));
    for (const user of ['ada', 'bob']) socket.write(`GET /?user=${user} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    await until(() => events.length >= 2);
    expect(events.splice(0)).toEqual(['open ada', 'open bob']);
    return { socket, events, answerFirst: first.open, bodies: () => received.match(/<\w+>/g) ?? [] };
  }

  it('pipelined requests keep their scopes until their responses have gone out', async () => {
    const { events, answerFirst, bodies } = await pipeline();
    answerFirst();
    await until(() => bodies().length === 2 && events.length >= 2);
    expect(bodies()).toEqual(['<ada>', '<bob>']);
    expect(events).toEqual(['close ada', 'close bob']);
  });

  it('pipelined requests are aborted and disposed when the client leaves before their turn', async () => {
    const { socket, events, answerFirst } = await pipeline();
    socket.destroy();
    await until(() => events.includes('abort ada'));
    answerFirst();
    await until(() => events.length >= 4);
    expect(events.sort()).toEqual(['abort ada', 'abort bob', 'close ada', 'close bob']);
  });

  it("a pipelined response's listeners never see the request before it", async () => {
    const first = gate();
    const seen: string[] = [];
    const define = (routes: Routes) =>
      routes.route('/', [Session, Audit], async (call, { user }, audit) => {
        for (const event of ['finish', 'close'])
          call.node().response.on(event, () => seen.push(`${event} ${user} ${outcomeOf(audit.user)}`));
        if (user === 'ada') await first.promise;
        return 'sent';
      });
    const { app, events } = await build(framework, define, {});
    const socket = connect(await listen(createServer(app.listener)), '127.0.0.1').resume();
    for (const user of ['ada', 'bob']) socket.write(`GET /?user=${user} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    await until(() => events.length >= 2);
    first.open();
    await until(() => seen.length === 4);
    // Hono and Koa send outside the middleware, so there only a response that had to wait has an ambient scope.
    const [finish, close] = ['Hono', 'Koa'].includes(framework.name)
      ? ['NO_SCOPE', 'NO_SCOPE']
      : ['ada', 'DISPOSED'];
    expect(seen.sort()).toEqual([
      `close ada ${close}`,
      'close bob DISPOSED',
      `finish ada ${finish}`,
      'finish bob bob',
    ]);
  });

  it('a scope is disposed when its client leaves during an upload', async () => {
    const define = (routes: Routes) => routes.route('/', [Session], (call) => call.text());
    const { app, events } = await build(framework, define, {});
    const socket = connect(await listen(createServer(app.listener)), '127.0.0.1');
    socket.write(
      'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: 9\r\n\r\npart',
    );
    await until(() => events.length === 1);
    socket.destroy();
    await until(() => events.includes('close ada'));
  });
}

function discardedBodies(framework: Framework) {
  async function head(handler: (signal: AbortSignal) => Body, onHttp2: boolean) {
    const signal = gate<AbortSignal>();
    const define = (routes: Routes) =>
      routes.route('/', [Session, ABORT_SIGNAL], (_call, _session, own) => (signal.open(own), handler(own)));
    const { app, events } = await build(framework, define, {}, onHttp2);
    if (onHttp2) {
      const port = await listen(http2.createServer(app.listener as never));
      const session = http2.connect(`http://127.0.0.1:${port}`).on('error', () => {});
      const [headers] = await once(session.request({ ':method': 'HEAD' }).end(), 'response');
      return { status: headers[':status'], signal: await signal.promise, events };
    }
    const port = await listen(createServer(app.listener));
    const [response] = await once(request({ host: '127.0.0.1', port, method: 'HEAD' }).end(), 'response');
    return { status: response.resume().statusCode, signal: await signal.promise, events };
  }

  it('HEAD of a route that streams is answered, fires ABORT_SIGNAL and ends the scope', async () => {
    const { status, signal, events } = await head(async function* (signal) {
      while (!signal.aborted) yield await settle().then(() => 'tick');
    }, false);
    expect(status).toBe(200);
    await until(() => events.includes('close ada'));
    expect(signal.aborted).toBe(true);
  });

  it('HEAD of a route that writes until ABORT_SIGNAL fires ends its scope, though the response stays open', async () => {
    const define = (routes: Routes) =>
      routes.route('/', [Session, ABORT_SIGNAL], async (call, session, signal) => {
        const { response } = call.node();
        response.statusCode = 200;
        while (!signal.aborted) await settle().then(() => response.write('tick'));
        events.push(`closed is ${session.closed}`);
        // This keeps the framework from ending the response.
        Object.assign(response, {
          end: () => response,
          writeHead: () => response,
          setHeader: () => response,
        });
        return 'unsent';
      });
    const { app, events } = await build(framework, define, {});
    const socket = connect(await listen(createServer(app.listener)), '127.0.0.1');
    socket.write('HEAD / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 200/);
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'closed is false', 'close ada']);
  });

  // Koa 2 never answers HEAD on HTTP/2, with or without Tenon.
  it.each(isKoa2(framework) ? ['HTTP/1.1'] : ['HTTP/1.1', 'HTTP/2'])(
    'HEAD of a complete body does not fire ABORT_SIGNAL on %s',
    async (name) => {
      const { status, signal, events } = await head(() => 'complete', name === 'HTTP/2');
      await until(() => events.includes('close ada'));
      expect([status, signal.aborted]).toEqual([200, false]);
    },
  );

  it.each([40_000, 500_000])(
    'an HTTP/2 scope ends when an upload of %i bytes was read in part',
    async (size) => {
      const signal = gate<AbortSignal>();
      const define = (routes: Routes) =>
        routes.route('/', [Session, ABORT_SIGNAL], async (call, _session, own) => {
          const { request } = call.node();
          await new Promise((resolve) => request.once('data', () => resolve(request.pause())));
          signal.open(own);
          return 'too large';
        });
      const { app, events } = await build(framework, define, {}, true);
      const port = await listen(http2.createServer(app.listener as never));
      const session = http2.connect(`http://127.0.0.1:${port}`).on('error', () => {});
      const stream = session
        .request({ ':method': 'POST', 'content-type': 'text/plain' })
        .on('error', () => {});
      stream.end(Buffer.alloc(size)).resume();
      await until(() => events.includes('close ada'));
      expect((await signal.promise).aborted).toBe(false);
    },
  );
}

describe.each(frameworks)('$name', (framework) => {
  const own = transports.filter(({ only }) => only?.includes(framework.name) ?? true);
  describe.each(own)('through $name', (transport) => conformance(framework, transport));
  describe('on one connection', () => onOneConnection(framework));
  describe('with a body that nobody reads', () => discardedBodies(framework));
});

it('runs on the versions of the frameworks that it is meant to', () => {
  const { FRAMEWORK_MAJORS = { express: 5, fastify: 5, koa: 3 } } = globalThis as {
    FRAMEWORK_MAJORS?: object;
  };
  for (const [name, major] of Object.entries(FRAMEWORK_MAJORS))
    expect([name, majorOf(name)]).toEqual([name, major]);
});

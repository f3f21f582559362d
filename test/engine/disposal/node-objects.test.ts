import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { PassThrough } from 'node:stream';
import { Container } from 'tenon-di';

function owning<T>(value: T) {
  const container = new Container();
  container.bind('value').toFactory([], () => value);
  container.resolve('value');
  return container;
}

async function listening() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

it.each(['stdin', 'stdout', 'stderr'] as const)(
  'process.%s is left alone when a factory gives it',
  async (name) => {
    const dispose = jest.fn();
    const stream = Object.assign(new PassThrough(), {
      fd: name === 'stdin' ? 0 : 1,
      [Symbol.asyncDispose]: dispose,
    });
    const standard = jest.spyOn(process, name, 'get').mockReturnValue(stream as never);
    const container = owning(process[name]);
    standard.mockRestore();
    await container.dispose();
    expect(dispose).not.toHaveBeenCalled();
  },
);

it('any other stream is disposed', async () => {
  const stream = new PassThrough();
  await owning(stream).dispose();
  expect(stream.destroyed).toBe(true);
});

describe('a server', () => {
  it('is closed if it is listening', async () => {
    const server = await listening();
    await owning(server).dispose();
    expect(server.listening).toBe(false);
  });

  it.each(['dispose', 'disposeSync'] as const)(
    'that is closed already is no failure of %s',
    async (method) => {
      const server = await listening();
      await once(server.close(), 'close');
      await expect((async () => owning(server)[method]())()).resolves.toBeUndefined();
    },
  );

  it('that is closed already does not hold up disposal with its last connection', async () => {
    const server = await listening();
    const client = connect((server.address() as AddressInfo).port, '127.0.0.1');
    client.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    const [request] = await once(server, 'request');
    await owning(server.close()).dispose();
    expect(request.socket.destroyed).toBe(false);
    client.destroy();
  });
});

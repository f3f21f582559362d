import { runInNewContext } from 'node:vm';
import { Container, lazy, PostConstruct } from 'tenon-di';

function strict<T extends object>(target: T): T {
  return new Proxy(target, {
    get(on, key) {
      if (key in on) return Reflect.get(on, key);
      throw new Error(`no setting ${String(key)}`);
    },
  });
}

describe('a Proxy that throws on unknown keys', () => {
  class Settings {
    port = 80;
    constructor() {
      return strict(this);
    }
  }

  test.each(['inSingletonScope', 'inRequestScope', 'inTransientScope'] as const)(
    'may come from a constructor or a factory, %s',
    async (inScope) => {
      const container = new Container();
      container.bind(Settings).toSelf()[inScope]();
      const made = container.bind('made').toFactory(() => new Settings());
      made[inScope]();

      for (let i = 0; i < 3; i++) {
        const scope = container.createScope();
        expect([scope.resolve(Settings).port, scope.resolve<Settings>('made').port]).toEqual([80, 80]);
        await scope.dispose();
      }
      await container.dispose();
    },
  );

  test('may be the result of a hook, and may be awaited behind a lazy proxy', async () => {
    class Server {
      constructor(readonly settings: Settings) {}
      @PostConstruct() start() {
        return new Settings();
      }
    }
    const container = new Container();
    container.bind(Settings).toSelf();
    container.bind(Server).toSelf([lazy(Settings)]);
    const { settings } = container.resolve(Server);

    expect([settings.port, (await settings).port]).toEqual([80, 80]);
  });

  test('is disposed by the one symbol that it has', async () => {
    const dispose = jest.fn();
    const container = new Container();
    container.bind('pool').toFactory(() => strict({ [Symbol.dispose]: dispose }));
    container.resolve('pool');

    await container.dispose();

    expect(dispose).toHaveBeenCalledTimes(1);
  });
});

test.each(['nodejs.dispose', 'nodejs.asyncDispose', 'Symbol.dispose', 'Symbol.asyncDispose'])(
  'an instance from a realm whose symbol is %s is disposed',
  async (name) => {
    const dispose = jest.fn();
    const Pool = runInNewContext(`(class Pool { [Symbol.for('${name}')]() { dispose(); } })`, { dispose });
    const container = new Container();
    container.bind('constructed').toClass(Pool).inRequestScope();
    container.bind('made').toFactory(() => new Pool());

    for (let i = 0; i < 3; i++) {
      const scope = container.createScope();
      scope.resolve('constructed');
      await scope.dispose();
    }
    container.resolve('made');
    await container.dispose();

    expect(dispose).toHaveBeenCalledTimes(4);
  },
);

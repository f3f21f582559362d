import { Container, Inject, Injectable, Optional, PostConstruct, PreDestroy } from 'tenon-di';
import { gate, settle } from '../support/helpers';
import { routes } from '../support/routes';

@Injectable()
class Database {}

describe('@PostConstruct', () => {
  test.each(routes)(
    'runs once, after all injection and before anyone gets the instance, %s',
    async (_, ask) => {
      const log: string[] = [];
      @Injectable()
      class Service {
        @PostConstruct() start() {
          log.push('hook');
        }
        @Inject() wire(_db: Database) {
          log.push('method');
        }
        @Inject() set db(_db: Database) {
          log.push('field');
        }
        constructor() {
          log.push('constructor');
        }
      }
      @Injectable()
      class Consumer {
        constructor(_service: Service) {
          log.push('consumer');
        }
      }
      const container = new Container();
      await ask(container, Consumer);
      container.resolve(Service);

      expect(log).toEqual(['constructor', 'field', 'method', 'hook', 'consumer']);
    },
  );

  test('has its parameters injected, and its result ignored', () => {
    @Injectable()
    class Service {
      given?: unknown[];
      @PostConstruct() start(db: Database, @Inject('url') url: string, @Optional(3) @Inject('n') n: number) {
        this.given = [db, url, n];
        return 'not the instance';
      }
    }
    const container = new Container();
    container.bind('url').toValue('here');

    expect(container.resolve(Service).given).toEqual([expect.any(Database), 'here', 3]);
  });

  test('runs for each instance of a transient', () => {
    const started = jest.fn();
    @Injectable({ scope: 'transient' })
    class Service {
      @PostConstruct() start() {
        started(this);
      }
    }
    const container = new Container();
    const instances = [container.resolve(Service), container.resolve(Service)];

    expect(started.mock.calls.map(([self]) => instances.indexOf(self))).toEqual([0, 1]);
  });

  test('when async, holds back the next hook and the consumer', async () => {
    const connected = gate();
    const log: string[] = [];
    @Injectable()
    class Service {
      @PostConstruct() async connect() {
        log.push('connect');
        await connected.promise;
      }
      @PostConstruct() migrate() {
        log.push('migrate');
      }
    }
    const container = new Container();
    container.bind('consumer').toFactory([Service], () => log.push('consumer'));
    const resolved = container.resolveAsync('consumer');
    await settle();
    expect(log).toEqual(['connect']);

    connected.open();
    await resolved;
    expect(log).toEqual(['connect', 'migrate', 'consumer']);
  });
});

describe('@PreDestroy', () => {
  test.each(routes)('runs once at disposal and not before, for an instance asked for %s', async (_, ask) => {
    @Injectable()
    class Service {
      stops = 0;
      @PreDestroy() stop() {
        this.stops++;
      }
    }
    const container = new Container();
    const service = (await ask(container, Service)).value as Service;
    expect(service.stops).toBe(0);

    await container.dispose();
    expect(service.stops).toBe(1);
  });

  test('when async, is awaited', async () => {
    const closed = gate();
    @Injectable()
    class Service {
      @PreDestroy() stop() {
        return closed.promise;
      }
    }
    const container = new Container();
    container.resolve(Service);
    const done = jest.fn();
    const disposal = container.dispose().then(done);
    await settle();
    expect(done).not.toHaveBeenCalled();

    closed.open();
    await disposal;
    expect(done).toHaveBeenCalled();
  });

  test('may share a method with @PostConstruct', async () => {
    @Injectable()
    class Cache {
      clears = 0;
      @PostConstruct() @PreDestroy() clear() {
        this.clears++;
      }
    }
    const container = new Container();
    const cache = container.resolve(Cache);
    await container.dispose();

    expect(cache.clears).toBe(2);
  });
});

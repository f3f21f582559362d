// Tenon's side of the rows for the features that large applications use.
import {
  anyNamed,
  factoryOf,
  Inject,
  Injectable,
  INJECTION_POINT,
  isInjectable,
  named,
  props,
  type InjectionPoint,
} from '../../../../dist/index.js';
import { Engine, sharing } from '../fixtures.js';
import type { Side } from './side.js';

export const largeApplications = {
  'A symbol or a number as a name': [
    ['by symbol', 'by number'],
    (c) => {
      const key = Symbol('key');
      c.bind(named('url', key)).toValue('by symbol');
      c.bind(named('url', 1)).toValue('by number');
      return [c.resolve(named('url', key)), c.resolve(named('url', 1))];
    },
  ],
  'A binding for any name': [
    [true, true],
    (c) => {
      c.bind(anyNamed(Engine)).toClass(Engine);
      return ['left', 'right'].map((name) => c.resolve(named(Engine, name)) instanceof Engine);
    },
  ],
  'Who is asking': [
    'Orders',
    (c) => {
      @Injectable({ scope: 'transient' })
      class Logger {
        constructor(@Inject(INJECTION_POINT) readonly at: InjectionPoint) {}
      }
      @Injectable()
      class Orders {
        constructor(readonly logger: Logger) {}
      }
      return c.resolve(Orders).logger.at.consumerName;
    },
  ],
  'Run-time arguments': [
    ['a.csv', 'b.csv'],
    (c) => {
      @Injectable()
      class Job {
        constructor(@Inject('file') readonly file: string) {}
      }
      const createJob = c.resolve(factoryOf(Job, ['file']));
      return ['a.csv', 'b.csv'].map((file) => createJob(file).file);
    },
  ],
  'Wrap a service': [
    'retrying smtp',
    (c) => {
      c.bind('mailer').toFactory(() => ({ name: 'smtp' }));
      c.wrap<{ name: string }>('mailer').toFactory((inner) => ({ name: `retrying ${inner.name}` }));
      return c.resolve<{ name: string }>('mailer').name;
    },
  ],
  'One per tenant': [
    { within: true, across: false },
    (c) => {
      c.bind(Engine).toSelf().inContainerScope();
      const [one, other] = [c.createChildContainer(), c.createChildContainer()];
      return sharing(
        () => one.resolve(Engine),
        () => other.resolve(Engine),
      );
    },
  ],
  "A tenant's data": [
    ['acme', 'globex'],
    (c) => {
      c.bind('tenant').toChildValue();
      c.bind('wallet')
        .toFactory(['tenant'], (tenant: string) => tenant)
        .inContainerScope();
      c.validate();
      return ['acme', 'globex'].map((name) => {
        const child = c.createChildContainer();
        child.bind('tenant').toValue(name);
        return child.resolve('wallet');
      });
    },
  ],
  'One object of dependencies': [
    'db',
    (c) => {
      class Client {
        readonly url: string;
        constructor({ url }: { url: string }) {
          this.url = url;
        }
      }
      c.bind('url').toValue('db');
      c.bind(Client).toSelf([props({ url: 'url' })]);
      return c.resolve(Client).url;
    },
  ],
  "Pick the classes from a file's exports": [
    ['Wheel'],
    () => {
      @Injectable()
      class Wheel {}
      return Object.values<unknown>({ Wheel, helper: () => 1, limit: 3 })
        .filter(isInjectable)
        .map(({ name }) => name);
    },
  ],
  'Watch only the next creation': [
    1,
    (c) => {
      let seen = 0;
      const watching = new AbortController();
      c.bind(Engine).toSelf().inTransientScope();
      c.use(
        (_, next) => {
          seen++;
          watching.abort();
          return next();
        },
        { signal: watching.signal },
      );
      c.resolve(Engine);
      c.resolve(Engine);
      return seen;
    },
  ],
} satisfies Record<string, Side>;

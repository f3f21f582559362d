import { Container, named } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';

const WIRING = `${WIRING_TYPES}
  import { Container, forwardRef, Inject, InjectAll, Injectable, InjectionToken, Intercept, Lazy, Named, optional, Optional, PostConstruct, PreDestroy } from 'tenon-di';

  export const REGION = new InjectionToken<string>('Region');
  export const TAGS = new InjectionToken<string>('Tags');
  export interface User { name: string }
  export interface Mailer { send(): string }
  export class Smtp implements Mailer { send() { return 'smtp'; } }
  export class Queue {}

  @Injectable()
  export class Log {
    events: string[] = [];
    constructor(readonly user: () => User) {}
    @PostConstruct() open() { this.events.push('open'); }
    @PreDestroy() close() { this.events.push('close'); }
  }
  export class Orders {
    @Inject(REGION) field!: string;
    constructor(
      readonly mailer: Mailer,
      readonly log: Log,
      @Inject(REGION) readonly region: string,
      @InjectAll(TAGS) readonly tags: string[],
      @Named('bulk') readonly queue: Queue,
      @Inject('absent') @Optional({ retries: 3 }) readonly settings: object,
      readonly container: Container,
    ) {}
    @Intercept({ intercept: (_call, next) => String(next()).toUpperCase() }) place() { return this.mailer.send(); }
  }
  export interface Layer { name: string }
  export class Hen implements Layer { name = 'hen'; constructor(@Lazy() readonly egg: Laid) {} }
  export interface Laid { hen: Layer }
  export class Egg { constructor(readonly hen: Layer) {} }
  @Injectable({ deps: [optional(REGION), forwardRef(() => Log)] })
  export class Listed { constructor(readonly region: string | undefined, readonly log: Log) {} }
  @Injectable({ scope: 'container' }) export class Tenant {}
  export class Controller { constructor(readonly user: User, readonly mailer: Mailer) {} }

  export interface Shop extends Wiring {
    scopeInputs: { user: User };
    providers: [Bind<Mailer, Smtp>, Orders, PerRequest<Controller>, Bind<Layer, Hen>, Bind<Laid, Egg>];
    exports: { orders: Orders; mailer: Mailer; controller: Controller; hen: Layer; listed: Listed; tenant: Tenant };
  }`;

let wiring: Loaded;
let container: Container;
const resolve = (name: string): Loaded => container.resolve(wiring.shopTokens[name]);

beforeAll(() => {
  wiring = new WiringProject({ 'wiring.ts': WIRING }, { ...STRICT, experimentalDecorators: true }).build(
    '--as',
    'module',
  );
});
beforeEach(() => {
  container = new Container();
  container.loadModule(wiring.shopModule());
  container.bind(wiring.REGION).toValue('eu');
  container.append(wiring.TAGS).toValue('new');
  container.bind(named(wiring.Queue, 'bulk')).toValue('bulk queue');
  container.validate();
});

test('there is a token for each export and scope input, and a class is its own token', () => {
  expect(Object.keys(wiring.shopTokens)).toEqual([
    'user',
    'orders',
    'mailer',
    'controller',
    'hen',
    'listed',
    'tenant',
  ]);
  expect(wiring.shopTokens.orders).toBe(wiring.Orders);
});

test('decorated parameters and fields mix with those that match by type', () => {
  const orders = resolve('orders');

  expect(orders).toMatchObject({
    region: 'eu',
    field: 'eu',
    tags: ['new'],
    queue: 'bulk queue',
    settings: { retries: 3 },
  });
  expect(orders.mailer).toBe(resolve('mailer'));
  expect(orders.container).toBe(container);
  expect(resolve('listed')).toMatchObject({ region: 'eu', log: orders.log });
});

test('interceptors, hooks and lazy links work', async () => {
  const orders = resolve('orders');

  expect(orders.place()).toBe('SMTP');
  expect(resolve('hen').egg.hen).toBe(resolve('hen'));
  await container.dispose();
  expect(orders.log.events).toEqual(['open', 'close']);
});

test('a class keeps its container scope', () => {
  expect(resolve('tenant')).toBe(resolve('tenant'));
  expect(container.createChildContainer().resolve(wiring.Tenant)).not.toBe(resolve('tenant'));
});

test('a child may override an export', () => {
  const { mailer, user, controller } = wiring.shopTokens;
  const child = container.createChildContainer();
  child.bind(mailer).toValue('fake');

  expect(child.createScope().provide(user, 'Ada').resolve(controller)).toMatchObject({
    user: 'Ada',
    mailer: 'fake',
  });
});

test("a singleton's getter reads the ambient scope", async () => {
  const { log } = resolve('orders');
  const seen = await runInScope(
    container,
    (scope) => (scope.provide(wiring.shopTokens.user, 'Ada'), log.user()),
  );

  expect(seen).toBe('Ada');
});

import { Container } from 'tenon-di';
import { compileFixture, LEGACY, LEGACY_WITHOUT_TYPES, STANDARD } from '../../support/compile-fixture';

const DECORATED = `
  @Injectable({ scope: 'transient', deps: [INJECTION_POINT] })
  class Logger { constructor(readonly at: any) {} }
  @Injectable({ scope: 'container' })
  class Cache { @Inject('tenant') tenant!: string; }
  @Injectable()
  class Job { @Inject('file') file!: string; @Inject(Cache) cache!: Cache; }
  class Loud { @Inject('greeting') inner!: string; }
  @Injectable()
  export class App {
    @Inject(factoryOf(Job, ['file'])) create!: (file: string) => Job;
    @Inject(props({ logger: Logger, greeting: 'greeting' })) deps!: object;
    @Inject('queue') @Named(7) queue!: unknown;
  }`;

const PLAIN = `
  class Logger { constructor(at) { this.at = at; } }
  class Cache { constructor(tenant) { this.tenant = tenant; } }
  class Job { constructor(file, cache) { Object.assign(this, { file, cache }); } }
  class Loud { constructor(inner) { this.inner = inner; } }
  export class App { constructor(create, deps, queue) { Object.assign(this, { create, deps, queue }); } }
  Injectable({ scope: 'transient', deps: [INJECTION_POINT] })(Logger);
  Injectable({ scope: 'container', deps: ['tenant'] })(Cache);
  Injectable({ deps: ['file', Cache] })(Job);
  Injectable({ deps: ['greeting'] })(Loud);
  Injectable({
    deps: [factoryOf(Job, ['file']), props({ logger: Logger, greeting: 'greeting' }), named('queue', 7)],
  })(App);`;

const WIRING = `
  export function wire(root) {
    root.bind('tenant').toChildValue();
    root.bind('greeting').toValue('hello');
    root.wrap('greeting').toClass(Loud);
    root.bind(anyNamed('queue')).toFactory([INJECTION_POINT], (at) => at.name);
  }`;

test.each([
  ['legacy decorators with emitted types', DECORATED, LEGACY],
  ['legacy decorators without emitted types', DECORATED, LEGACY_WITHOUT_TYPES],
  ['standard decorators', DECORATED, STANDARD],
  ['plain JavaScript', PLAIN, STANDARD],
])('all of it works together with %s', (_, classes, options) => {
  const { App, wire } = compileFixture(classes + WIRING, options);
  const root = new Container();
  wire(root);
  root.validate(App);
  for (const tenant of ['a', 'b']) {
    const child = root.createChildContainer();
    child.bind('tenant').toValue(tenant);
    const app = child.resolve<InstanceType<typeof App>>(App);
    expect(app).toMatchObject({
      queue: 7,
      deps: { logger: { at: { consumer: App } }, greeting: { inner: 'hello' } },
    });
    expect(app.create('x.csv')).toEqual({ file: 'x.csv', cache: { tenant } });
  }
});

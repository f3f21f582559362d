import { Container, Inject, Injectable, InjectionToken, type ChildOptions } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { allAskers } from '../../support/askers';

const TRANSPORT = new InjectionToken<string>('Transport');
const SETTINGS = new InjectionToken<object>('Settings');

class Mailer {
  constructor(@Inject(TRANSPORT) readonly transport: string) {}
}

class Signup {
  constructor(@Inject(Mailer) readonly mailer: Mailer) {}
}

@Injectable()
class Newsletter {
  constructor(readonly mailer: Mailer) {}
}

@Injectable()
class Clock {}

/** An application that has been running, and a child of it that fakes the transport. */
function underTest(isolate: ChildOptions['isolate']) {
  const app = new Container();
  app.bind(TRANSPORT).toValue('smtp');
  app.bind(SETTINGS).toValue({});
  app.bind(Mailer).toSelf();
  app.bind(Signup).toSelf();
  app.bind('mailer').toAlias(Mailer);
  app.resolve(Signup);
  const child = app.createChildContainer({ isolate });
  child.bind(TRANSPORT).toValue('fake');
  return { app, child };
}

describe('isolate: true', () => {
  test.each(allAskers)("rebuilds a parent's built singleton with the override, %s", async (_, asker) => {
    const { app, child } = underTest(true);
    const original = app.resolve(Signup);

    const signup = await asker(child, Signup)();

    expect(signup.mailer.transport).toBe('fake');
    expect(child.resolve(Signup)).toBe(signup);
    expect(app.resolve(Signup)).toBe(original);
    expect(original.mailer.transport).toBe('smtp');
  });

  test('gives the child its own instance even where no override reaches', () => {
    const { app, child } = underTest(true);

    expect(child.resolve(Clock)).not.toBe(app.resolve(Clock));
    expect(child.resolve(Clock)).toBe(child.resolve(Clock));
  });

  test('runs factories again, with a resolver that sees the overrides', async () => {
    const { app, child } = underTest(true);
    app.bind('sync').toFactory((resolver) => resolver.resolve(TRANSPORT));
    app.bind('async').toAsyncFactory((resolver) => resolver.resolveAsync(TRANSPORT));
    await app.resolveSingletons();

    expect([child.resolve('sync'), await child.resolveAsync('async')]).toEqual(['fake', 'fake']);
    expect([app.resolve('sync'), app.resolve('async')]).toEqual(['smtp', 'smtp']);
  });

  test('covers the singletons of every ancestor', () => {
    const { app } = underTest(false);
    const grandchild = app.createChildContainer().createChildContainer({ isolate: true });

    expect(grandchild.resolve(Mailer)).not.toBe(app.resolve(Mailer));
  });

  test('keeps two children apart', () => {
    const { app, child } = underTest(true);

    expect(app.createChildContainer({ isolate: true }).resolve(Mailer).transport).toBe('smtp');
    expect(child.resolve(Mailer).transport).toBe('fake');
  });

  test('builds nothing in the parent, and disposes only its own', async () => {
    const journal = new Journal();
    const app = new Container();
    journal.bind(app, 'pool');
    const child = app.createChildContainer({ isolate: true });
    child.resolve('pool');

    await child.dispose();
    await app.dispose();

    expect(journal).toMatchObject({ made: ['pool'], closed: ['pool'] });
  });
});

describe('isolate: [tokens]', () => {
  test.each(allAskers)('rebuilds a listed singleton with the override, %s', async (_, asker) => {
    const { app, child } = underTest([Mailer]);

    expect((await asker(child, Mailer)()).transport).toBe('fake');
    expect(app.resolve(Mailer).transport).toBe('smtp');
  });

  test('leaves the other singletons shared, even those that use a listed one', () => {
    const { app, child } = underTest([Mailer]);

    expect(child.resolve(Signup)).toBe(app.resolve(Signup));
    expect(child.resolve(Clock)).toBe(app.resolve(Clock));
  });

  test('leaves the dependencies of a listed singleton shared', () => {
    const { app, child } = underTest([Signup]);

    expect(child.resolve(Signup)).not.toBe(app.resolve(Signup));
    expect(child.resolve(Signup).mailer).toBe(app.resolve(Mailer));
  });

  test('moves the unbound classes above a listed token, as a binding would', () => {
    const { app, child } = underTest([Mailer]);

    expect(child.resolve(Newsletter).mailer).toBe(child.resolve(Mailer));
    expect(app.resolve(Newsletter).mailer).toBe(app.resolve(Mailer));
  });

  test("holds a listed class against a grandchild's override, as a binding would", () => {
    const { child } = underTest([Newsletter]);
    const grandchild = child.createChildContainer();
    grandchild.bind(Mailer).toValue({ transport: 'none' });

    expect(grandchild.resolve(Newsletter)).toBe(child.resolve(Newsletter));
  });

  test('isolates a class that is only @Injectable', () => {
    const { app, child } = underTest([Clock]);

    expect(child.resolve(Clock)).not.toBe(app.resolve(Clock));
  });

  test('isolates what an alias stands for', () => {
    const { child } = underTest(['mailer']);

    expect(child.resolve<Mailer>('mailer').transport).toBe('fake');
    expect(child.resolve('mailer')).toBe(child.resolve(Mailer));
  });

  test('isolates each binding of a token that has several', () => {
    const { app, child } = underTest(['channel']);
    app.append('channel').toClass(Mailer);
    app.append('channel').toClass(Mailer);

    expect(child.resolveAll<Mailer>('channel')).toEqual([new Mailer('fake'), new Mailer('fake')]);
    expect(app.resolveAll<Mailer>('channel')).toEqual([new Mailer('smtp'), new Mailer('smtp')]);
  });

  test('isolates what an alias among several bindings stands for', () => {
    const { app, child } = underTest(['channel']);
    app.append('channel').toAlias('mailer');
    app.append('channel').toValue('log');

    expect(child.resolveAll('channel')).toEqual([new Mailer('fake'), 'log']);
    expect(child.resolveAll('channel')[0]).toBe(child.resolve(Mailer));
    expect(app.resolveAll('channel')).toEqual([new Mailer('smtp'), 'log']);
  });

  test('follows a later rebind in the parent', () => {
    class LoudMailer extends Mailer {}
    const { app, child } = underTest([Mailer]);
    child.resolve(Mailer);

    app.rebind(Mailer).toClass(LoudMailer);

    expect(child.resolve(Mailer)).toStrictEqual(new LoudMailer('fake'));
  });

  test.each([['Mailer'], [[undefined]]])('refuses %p', (isolate) => {
    expect(errorOf(() => underTest(isolate as never)).code).toBe('INVALID_BINDING');
  });
});

test.each<[ChildOptions['isolate']]>([[true], [[SETTINGS]]])(
  'values stay shared under isolate: %p',
  (isolate) => {
    const { app, child } = underTest(isolate);

    expect(child.resolve(SETTINGS)).toBe(app.resolve(SETTINGS));
  },
);

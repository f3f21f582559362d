import { Container, getter, Injectable, InjectGetter } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { errorOf, gate } from '../../support/helpers';
import { Audit, USER, wired } from './fixtures';

@Injectable()
class Logger {
  constructor(@InjectGetter(USER, { outside: 'nobody' }) readonly user: () => string) {}
}

describe.each<[string, (container: Container) => () => unknown]>([
  ['@InjectGetter', (container) => container.resolve(Logger).user],
  [
    'getter()',
    (container) => {
      container.bind('who').toFactory([getter(USER, { outside: 'nobody' })], (read) => read);
      return container.resolve('who');
    },
  ],
])('%s with an outside value', (_form, getterIn) => {
  it('gives it before and after a request, and the real value during one', async () => {
    const { container } = wired();
    const user = getterIn(container);
    const ended = gate();
    expect(user()).toBe('nobody');
    const { during, after } = await runInScope(container, (scope) => {
      scope.provide(USER, 'ada');
      return { during: user(), after: ended.promise.then(user) };
    });
    ended.open();
    expect([during, await after]).toEqual(['ada', 'nobody']);
  });

  it('still fails in a request that was given no value', async () => {
    const { container } = wired();
    const user = getterIn(container);
    expect((await runInScope(container, () => errorOf(user))).code).toBe('MISSING_BINDING');
  });
});

it('a getter with no outside value fails outside a request, and names the class that holds it', () => {
  const error = errorOf(wired().container.resolve(Audit).user);
  expect(error).toMatchObject({ code: 'NO_SCOPE', message: expect.stringContaining('Audit') });
});

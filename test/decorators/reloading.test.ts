import { runInThisContext } from 'node:vm';
import { all, Container, Injectable, InjectionToken } from 'tenon-di';
import { errorOf, settle } from '../support/helpers';

let GREETER: InjectionToken<{ text: string }>;
beforeEach(() => (GREETER = new InjectionToken('Greeter')));

function evaluate(text: string) {
  @Injectable(GREETER)
  class Greeter {
    text = text;
  }
  return Greeter;
}

/** Evaluates a file whose class is declared through a function of this one, as a library's own decorator would. */
function evaluateFile(filename: string | undefined, name = 'Greeter') {
  const source = `(declare) => { (() => declare(class ${name} { text = '${filename}' }))(); }`;
  const declare = (target: never) => Injectable(GREETER)(target);
  runInThisContext(source, { filename })(declare);
}

const expectAmbiguous = () =>
  expect(errorOf(() => new Container().resolve(GREETER)).code).toBe('AMBIGUOUS_BINDING');

describe('a class that is declared again in a later turn', () => {
  test('is what resolve gives, in old and new containers', async () => {
    const container = new Container();
    container
      .bind('consumer')
      .toFactory([GREETER], ({ text }) => text)
      .inTransientScope();
    for (const text of ['first', 'second', 'third']) {
      evaluate(text);

      for (const each of [container, container, container.createChildContainer(), new Container()])
        expect(each.resolve(GREETER).text).toBe(text);
      expect(container.resolve('consumer')).toBe(text);
      container.validate();
      await settle();
    }
  });

  test('is listed with the older one by resolveAll, which follows later bindings', async () => {
    const Old = evaluate('old');
    await settle();
    evaluate('new');
    const container = new Container();
    container
      .bind('consumer')
      .toFactory([all(GREETER)], (greeters) => greeters)
      .inTransientScope();
    expect(container.resolveAll(GREETER)).toEqual([{ text: 'old' }, { text: 'new' }]);
    expect(container.resolve('consumer')).toEqual([{ text: 'old' }, { text: 'new' }]);

    container.bind(Old).toValue({ text: 'bound' });
    expect(container.resolveAll(GREETER)).toEqual([{ text: 'bound' }, { text: 'new' }]);
    expect(container.resolve('consumer')).toEqual([{ text: 'bound' }, { text: 'new' }]);
  });

  test('is recognised when a query evades the module cache', async () => {
    evaluateFile('/app/greeter.js?v=1');
    await settle();
    evaluateFile('/app/greeter.js?v=2');

    expect(new Container().resolve(GREETER).text).toBe('/app/greeter.js?v=2');
  });
});

describe('two claims stay ambiguous', () => {
  test('in one turn, also across microtasks', async () => {
    evaluate('first');
    for (let i = 0; i < 10; i++) await Promise.resolve();
    evaluate('second');

    expectAmbiguous();
  });

  test.each([
    ['from two files', '/app/one.js', '/app/two.js', 'Greeter'],
    ['with two names', '/app/one.js', '/app/one.js', 'Welcomer'],
    ['when the file is unknown', undefined, undefined, 'Greeter'],
  ])('%s', async (_, first, second, name) => {
    evaluateFile(first);
    await settle();
    evaluateFile(second, name);

    expectAmbiguous();
  });

  test('when stack traces are off', async () => {
    const limit = jest.replaceProperty(Error, 'stackTraceLimit', 0);
    evaluate('first');
    await settle();
    evaluate('second');
    limit.restore();

    expectAmbiguous();
  });
});

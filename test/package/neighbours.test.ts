import { runNode } from '../support/scratch-project';

/** Runs a CommonJS program against the built package, and gives the value that it returns. */
function evaluate(body: string, ...flags: string[]) {
  const program = `(async () => { ${body} })().then((value) => console.log(JSON.stringify(value)));`;
  const { status, stdout, stderr } = runNode([...flags, '-e', program]);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

// This is what a compiler emits for a class with one parameter and one intercepted method.
const DECLARE = `
  const { Container, Injectable, Intercept } = require('tenon-di');
  class Clock {}
  class Report { constructor(clock) { this.clock = clock; } total() { return 21; } }
  Injectable()(Clock);
  Intercept({ intercept: (_, next) => 2 * next() })(Report.prototype, 'total', {});
  Reflect.decorate([Injectable(), Reflect.metadata('design:paramtypes', [Clock])], Report);`;

describe.each(['@abraham/reflection', 'reflect-metadata'])('the polyfill %s', (polyfill) => {
  test('is kept, with all it recorded, when it is loaded first', () => {
    const seen = evaluate(`
      require('${polyfill}');
      class Entity {}
      Reflect.defineMetadata('table', 'users', Entity);
      const { getMetadata } = Reflect;
      ${DECLARE}
      Reflect.defineMetadata('path', '/total', Report.prototype.total);
      const report = new Container().resolve(Report);
      return [
        Reflect.getMetadata === getMetadata,
        Reflect.getMetadata('table', Entity),
        report.clock instanceof Clock,
        report.total(),
        Reflect.getMetadata('path', report.total),
      ];`);

    expect(seen).toEqual([true, 'users', true, 42, '/total']);
  });

  test('does not hide earlier types from Tenon when it is loaded later', () => {
    const seen = evaluate(`
      ${DECLARE}
      require('${polyfill}');
      class Later { constructor(report) { this.report = report; } }
      Reflect.decorate([Injectable(), Reflect.metadata('design:paramtypes', [Report])], Later);
      return new Container().resolve(Later).report.clock instanceof Clock;`);

    expect(seen).toBe(true);
  });
});

test.each([
  ['Reflect and Symbol are frozen', 'Object.freeze(Reflect); Object.freeze(Symbol);', []],
  ['all intrinsics are frozen', '', ['--frozen-intrinsics']],
])('declared dependencies and interceptors work where %s', (_, freeze, flags) => {
  const program = `
    ${freeze}
    const { Container, Injectable } = await import('tenon-di');
    class Clock { now() { return 6; } }
    class Report { constructor(clock) { this.time = clock.now(); } }
    Injectable({ token: 'report', deps: [Clock] })(Report);
    const container = new Container();
    container.bind(Clock).toSelf().intercept({ intercept: (_, next) => 2 * next() });
    return container.resolve('report');`;

  expect(evaluate(program, ...flags)).toEqual({ time: 12 });
});

test('a class that one copy of the package decorated is replaced and resolved under another', () => {
  const seen = evaluate(`
    const [library, application] = [require('tenon-di'), await import('tenon-di')];
    class Basket {}
    library.Injectable({ scope: 'transient' })(Basket);
    const Replaced = new Proxy(Basket, {});
    const container = new application.Container();
    return [
      library.Container === application.Container,
      container.resolve(Replaced) === container.resolve(Replaced),
      library.named(Basket, 'gift') === application.named(Basket, 'gift'),
    ];`);

  expect(seen).toEqual([false, false, true]);
});

test('a named token is kept for as long as anyone holds it, and no longer', () => {
  const program = `
    const { Container, named } = require('tenon-di');
    class Queue {}
    const container = new Container();
    container.bind(named(Queue, 'bound')).toValue('kept');
    const held = named('queue', 'held');
    const dropped = [Queue, 'queue', 'other'].map((base) => new WeakRef(named(base, 'dropped')));
    for (let i = 0; i < 3; i++) await new Promise(setImmediate), gc();
    return [
      dropped.map((reference) => reference.deref() === undefined),
      container.resolve(named(Queue, 'bound')),
      named('queue', 'held') === held,
      named('other', 'dropped') === named('other', 'dropped'),
    ];`;

  expect(evaluate(program, '--expose-gc')).toEqual([[true, true, true], 'kept', true, true]);
});

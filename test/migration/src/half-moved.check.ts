import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from './project.js';

/** Decorates by hand, so that no compiler is needed. `old` is the other library, and `inject` its decorator. */
function warningsOf(library: string, folder: string, classes: string) {
  const project = new Project({ [library]: folder }, { type: 'module' });
  project.installTenon();
  project.write(
    'app.js',
    `import 'reflect-metadata';
    import * as old from '${library}';
    import { Container, Inject, InjectAll } from 'tenon-di';
    const inject = old.inject ?? old.Inject;
    export const container = new Container();
    class Store {}
    const withTypes = (target) => Reflect.defineMetadata('design:paramtypes', [Store], target);
    for (const token of [Store, 'cache', 'disk']) container.bind(token).toFactory([], () => new Store());
    const bind = (...classes) => classes.forEach((each) => container.bind(each).toSelf());
    ${classes}`,
  );
  project.write(
    'main.js',
    `import { start } from 'tenon-di/node';
    import { container } from './app.js';
    await (await start(container)).stop();`,
  );
  const checked = project.tenon('check', 'app.js', '--strict');
  const warnings = (checked.stdout + checked.stderr).match(/(?<=^Warning: ).*/gm) ?? [];
  assert.equal(checked.status, warnings.length > 0 ? 1 : 0, checked.stderr);
  assert.deepEqual(project.node('main.js').stderr.match(/(?<=TenonWarning: ).*/g) ?? [], warnings);
  return warnings;
}

const LIBRARIES = [
  ['InversifyJS', 'inversify', 'inversify5'],
  ['InversifyJS', 'inversify', 'inversify6'],
  ['InversifyJS', 'inversify', 'inversify7'],
  ['InversifyJS', 'inversify', 'inversify'],
  ['tsyringe', 'tsyringe', 'tsyringe'],
  ['TypeDI', 'typedi', 'typedi'],
  ['TypeDI', 'typedi', 'typedi8'],
];

for (const [title, library, folder] of LIBRARIES) {
  test(`check and start name what is left of ${folder}, and only what Tenon would do otherwise`, () => {
    const hasFields = library !== 'tsyringe';
    const warnings = warningsOf(
      library,
      folder,
      `class Orders { constructor(store) {} }
      withTypes(Orders);
      inject('cache')(Orders, undefined, 0);
      class Heir extends Orders {}
      class OwnConstructor extends Orders { constructor() { super(1); } }
      Reflect.defineMetadata('design:paramtypes', [], OwnConstructor);

      class Both { constructor(store) {} }
      withTypes(Both);
      inject('cache')(Both, undefined, 0);
      Inject('cache')(Both, undefined, 0);

      class Listed extends Orders {}
      container.bind(Listed).toSelf(['cache']);

      class Base {}
      class Mailer extends Base {}
      if (${hasFields}) inject('disk')(Base.prototype, 'store');
      bind(Orders, Heir, OwnConstructor, Both, Mailer);`,
    );
    const ending = `has a decorator of ${title} that Tenon ignores`;
    assert.deepEqual(warnings, [
      `Orders is half moved: its constructor parameter 1 ${ending}`,
      `Heir is half moved: its constructor parameter 1, inherited from Orders, ${ending}`,
      ...(hasFields ? [`Mailer is half moved: its field store, inherited from Base, ${ending}`] : []),
    ]);
  });
}

for (const folder of ['inversify6', 'inversify']) {
  test(`a token, a name or a hook of ${folder} that Tenon contradicts or misses is named`, () => {
    const warnings = warningsOf(
      'inversify',
      folder,
      `class Shop { constructor(store) {} open() {} }
      inject('cache')(Shop, undefined, 0);
      Inject('disk')(Shop, undefined, 0);
      for (const decorator of [inject('disk'), old.named('fast'), Inject('disk')]) decorator(Shop.prototype, 'named');
      for (const decorator of [old.multiInject('disk'), InjectAll('disk')]) decorator(Shop.prototype, 'all');
      old.postConstruct()(Shop.prototype, 'open', {});

      class ByType { constructor(store) {} }
      withTypes(ByType);
      inject(Store)(ByType, undefined, 0);
      bind(Shop, ByType);`,
    );
    assert.deepEqual(
      warnings.map((each) => each.replace(' has a decorator of InversifyJS that Tenon', ':')),
      ['constructor parameter 1: contradicts', 'field named: contradicts', 'method open: ignores'].map(
        (each) => `Shop is half moved: its ${each}`,
      ),
    );
  });
}

test('the warning is also given when the leftover decorator makes the wiring invalid', () => {
  const warnings = warningsOf(
    'inversify',
    'inversify6',
    `class Orders { constructor(store) {} } inject('cache')(Orders, undefined, 0); bind(Orders);`,
  );
  assert.match(warnings.join(), /^Orders is half moved/);
});

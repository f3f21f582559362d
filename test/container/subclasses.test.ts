import { Container, ContainerModule } from 'tenon-di';
import { errorOf } from '../support/helpers';

class Application extends Container {
  #features: string[] = [];

  get features() {
    return this.#features;
  }

  enable(feature: string) {
    this.#features.push(feature);
    this.bind(feature).toValue(true);
    return this;
  }
}

const moduleOf = (load: (application: Application) => unknown) =>
  new ContainerModule((view) => load(view as Application));

test('a module can use the methods and accessors of a subclass that has #private members', () => {
  const application = new Application();

  application.loadModule(moduleOf((view) => view.enable('search').bind('features').toValue(view.features)));

  expect(application.resolve('features')).toEqual(['search']);
});

test('what such a method binds is undone with the module', () => {
  const application = new Application();
  const failing = moduleOf((view) => {
    view.enable('search').enable('export');
    throw new Error('no licence');
  });

  errorOf(() => application.loadModule(failing));
  application.enable('later');

  expect(['search', 'export', 'later'].map((token) => application.isBound(token))).toEqual([
    false,
    false,
    true,
  ]);
});

/** A class may be decorated while the service runs, as after a dynamic import. */
import { heat, untunedTenon, watchCodeGeneration } from '../../support/generated';
import { bindChain } from '../../support/graphs';

const { Container, Injectable, InjectionToken, optional } = untunedTenon();

afterEach(() => jest.restoreAllMocks());

test('graphs that it cannot affect stay compiled, in a child too', () => {
  const root = bindChain(new Container({ defaultScope: 'transient' }), 3);
  const child = root.createChildContainer();
  child.bind('n3').toValue({});
  const serve = () => heat(() => [root.resolve('n0'), child.resolve('n0')]);
  const sources = watchCodeGeneration();
  serve();
  expect(sources.splice(0)).not.toEqual([]);

  Injectable()(class Plain {});
  Injectable(new InjectionToken('Unused'))(class Claimant {});
  serve();

  expect(sources).toEqual([]);
});

test('a hot graph that lacked the token which it claims gets it', () => {
  const PLUGIN = new InjectionToken<object>('Plugin');
  const root = new Container({ defaultScope: 'transient' });
  root.bind('host').toFactory([optional(PLUGIN)], (plugin) => plugin);
  const child = root.createChildContainer();
  child.bind('own').toFactory([optional(PLUGIN)], (plugin) => plugin);
  const serve = () => [root.resolve('host'), child.resolve('host'), child.resolve('own')];
  expect(heat(serve)).toEqual([undefined, undefined, undefined]);

  class Plugin {}
  Injectable(PLUGIN)(Plugin);

  expect(serve()).toEqual(Array(3).fill(expect.any(Plugin)));
});

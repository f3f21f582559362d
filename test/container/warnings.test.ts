import { Container, Injectable } from 'tenon-di';
import { CONTEXT } from '../../src/engine/resolve/base-resolver';
import { warnings } from '../../src/container/warnings/warnings';

@Injectable({ scope: 'request' })
class Basket {}
class GiftBasket extends Basket {}
@Injectable({ scope: 'singleton' })
class SharedBasket extends Basket {}

function warningsAfter(bind: (container: Container) => unknown) {
  const container = new Container();
  bind(container);
  return warnings(container[CONTEXT].validate([]).nodes);
}

test('a named subclass of a request-scoped class that is a singleton by default gets one warning', () => {
  const found = warningsAfter((container) => {
    container.bind(GiftBasket).toSelf();
    container.bind(Basket).toClass(GiftBasket);
  });

  expect(found).toEqual([
    expect.stringMatching(/^GiftBasket is a singleton by default.*request-scoped Basket/),
  ]);
});

test.each<[string, (container: Container) => unknown]>([
  ['its binding names the scope', (container) => container.bind(GiftBasket).toSelf().inSingletonScope()],
  ['it names the scope', (container) => container.bind(SharedBasket).toSelf()],
  [
    'a nearer base is a singleton',
    (container) => container.bind(Basket).toClass(class Own extends SharedBasket {}),
  ],
  ['it is a replacement', (container) => container.bind(Basket).toClass(class extends Basket {})],
])('a subclass gets no warning if %s', (_, bind) => {
  expect(warningsAfter(bind)).toEqual([]);
});

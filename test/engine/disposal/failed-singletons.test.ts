import { Container, DisposalError } from 'tenon-di';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Journal } from '../../support/journal';

let container: Container;
let journal: Journal;

const refuse = () => {
  throw new Error('refused');
};

beforeEach(() => {
  container = new Container();
  journal = new Journal();
  journal.bind(container, 'pool');
  journal.bind(container, 'socket', 'pool').inTransientScope();
});

describe("when a singleton's creation fails", () => {
  test('the transients that were made for it are disposed at once, and nothing else is', () => {
    journal.bind(container, 'other', 'socket');
    container.bind('client').toFactory(['socket', 'socket'], refuse);
    container.resolve('other');

    errorOf(() => container.resolve('client'));

    expect(journal.closed).toEqual(['socket', 'socket']);
  });

  test('they wait for one that is still being made, which may use them', async () => {
    const connected = gate();
    journal
      .bind(container, 'channel', 'socket')
      .inTransientScope()
      .onActivation(() => connected.promise);
    container.bind('broken').toAsyncFactory([], async () => refuse());
    container.bind('client').toFactory(['channel', 'broken'], () => ({}));

    await rejectionOf(container.resolveAsync('client'));
    expect(journal.closed).toEqual([]);
    connected.open();
    await settle();

    expect(journal.closed).toEqual(['channel', 'socket']);
  });

  test("their disposers' failures come with the container's disposal", async () => {
    journal.bind(container, 'socket').inTransientScope().onDispose(refuse);
    container.bind('client').toFactory(['socket'], refuse);
    errorOf(() => container.resolve('client'));

    expect((await rejectionOf<DisposalError>(container.dispose())).errors).toHaveLength(1);
  });
});

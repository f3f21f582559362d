import assert from 'node:assert/strict';
import { mock, test } from 'node:test';
import { Container } from 'tenon-di';
import { testUnit } from 'tenon-di/testing';
import { Feed } from './feed.ts';
import { Notebook } from './notebook.ts';
import { notesModule, notesTokens } from './wiring.gen.ts';

test("a note is stored and published under its author's name", async () => {
  const from = new Container();
  from.loadModule(notesModule({ environment: {} }));
  await using bed = await testUnit(Notebook, {
    from,
    fn: () => mock.fn(),
    setup(container) {
      container.bind(notesTokens.user).toValue({ name: 'ada' });
      container.bind(notesTokens.clock).toValue({ now: () => new Date(0) });
    },
  });

  await bed.unit.write('Buy tea');

  const note = { author: 'ada', text: 'Buy tea', at: '1970-01-01T00:00:00.000Z' };
  assert.deepEqual(bed.mockOf(notesTokens.store).add.mock.calls[0].arguments, [note]);
  assert.equal(bed.mockOf(Feed).publish.mock.callCount(), 1);
});

import assert from 'node:assert/strict';
import { it } from 'node:test';
import { checkRecipe, eventsOf, graphql } from './recipe.js';

const ask = async (user, signal) =>
  (await graphql('{ note(id: 1) }', user, signal)).note.replace('Note 1 of ', '');

function more() {
  it("Yoga: a request's loads are one batch", async () => {
    const data = await graphql('{ a: note(id: 1) b: note(id: 2) }', 'kim');
    assert.deepEqual(data, { a: 'Note 1 of kim', b: 'Note 2 of kim' });
    assert.deepEqual(eventsOf('begin kim'), ['begin kim']);
  });
}

await checkRecipe('./yoga.js', ask, { more });

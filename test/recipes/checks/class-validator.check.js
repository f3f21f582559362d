import assert from 'node:assert/strict';
import { it } from 'node:test';
import { checkRecipe, request } from './recipe.js';

const ask = async (user, signal) => (await request(`/users/${user}`, user, { signal })).json();

function more() {
  it("class-validator: another user's name is refused", async () => {
    assert.equal((await request('/users/ada', 'kim')).status, 403);
  });
}

await checkRecipe('./class-validator.js', ask, { more });

import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Profile } from './profile.controller.js';
import { checkRecipe, request } from './recipe.js';
import { app, container } from './service.js';

async function ask(user, signal) {
  const response = await request('/me', user, { signal });
  assert.equal(response.headers.get('set-cookie'), `user=${user}`);
  return response.json();
}

function more() {
  it('tsoa: a controller that is a singleton is refused', async () => {
    app.use((error, _req, res, _next) => res.status(500).json(error.message));
    container
      .bind(Profile)
      .toFactory([], () => new Profile({ name: () => 'shared' }))
      .inSingletonScope();
    const response = await request('/me', 'kim');
    container.unbind(Profile);
    assert.match(await response.json(), /Profile would be shared by all requests/);
  });
}

await checkRecipe('./tsoa.js', ask, { more });

import { checkRecipe, request } from './recipe.js';

await checkRecipe('./routing-controllers.js', async (user, signal) =>
  (await request('/me', user, { signal })).json(),
);

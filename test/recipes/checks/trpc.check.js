import { checkRecipe, request } from './recipe.js';

await checkRecipe('./trpc.js', async (user, signal) => {
  const response = await request('/trpc/me', user, { signal });
  return (await response.json()).result.data;
});

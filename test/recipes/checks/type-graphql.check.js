import { checkRecipe, graphql } from './recipe.js';

await checkRecipe('./type-graphql.js', async (user, signal) => (await graphql('{ me }', user, signal)).me);

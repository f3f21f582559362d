import { NOTHING } from '../../decorators/intercept';
import { claims, metadataOf } from '../../decorators/metadata';
import type { BindingScope } from '../../decorators/scope';
import type { Class, Token } from '../../decorators/tokens';
import { Binding, type BindingKind } from '../bind/binding';
import { getOrAdd } from '../support/collections';
import { builtInKind } from './built-in-tokens';
import { PlannedDependency } from '../reflect/dependency';
import { Node, READY, type Constructor } from './node';
import { Recipe, recipeOf } from './creation-plan';
import type { Site } from './container-tree';

/** The node of a binding in `site`, which owns the instance if it is a singleton. Its edges come later. */
export function providerNode(site: Site, binding: Binding, like?: Node): Node {
  const recipe = like?.recipe ?? recipeOf(binding);
  const node = new Node(binding.kind, binding.token, binding, recipe);
  node.scope = like?.scope ?? scopeOf(binding, site);
  node.bound = binding.explicit;
  const hooked = recipe.calls.length > 0 || (recipe.interception ?? binding.onActivation ?? binding.onError);
  if (binding.kind === 'class' && !hooked) node.plain = binding.source as Constructor;
  if (recipe.arity === recipe.needs.length) node.arity = recipe.arity;
  node.declaresDisposer = recipe.destroyers.length > 0 || binding.onDispose !== undefined;

  if (node.scope === 'singleton') {
    node.store = binding.kind === 'value' ? [binding.source, READY] : site.storeFor(binding);
    node.ownerDepth = site.depth;
    node.pinned = binding.explicit;
  } else if (node.scope === 'request') {
    if (binding.slot < 0) binding.slot = (site.family.slots += 2) - 2;
    node.slot = binding.slot;
  }
  return node;
}

function scopeOf(binding: Binding, site: Site): BindingScope {
  switch (binding.kind) {
    case 'value':
      return 'singleton';
    case 'scope-value':
      return 'request';
    case 'alias':
      return 'transient';
    default: {
      const own = binding.kind === 'class' ? metadataOf(binding.source as Class)?.scope : undefined;
      return binding.scope ?? own ?? site.settings.defaultScope;
    }
  }
}

/** What provides a token that no container of the chain binds, in the order of precedence. */
export function defaultNodes(site: Site, token: Token): Node[] {
  const builtIn = builtInKind(token);
  if (builtIn === 'scope-value') return [implicitNode(site, token, builtIn)];
  if (builtIn) return [Object.assign(new Node(builtIn, token), builtIn === 'scope' && { scope: 'request' })];
  if (token === NOTHING) return [];
  if (site.isForeign(token)) return [Object.assign(new Node('foreign', token), { bound: true })];
  if (!site.settings.autoResolve) return [];

  const claimants = claims.get(token);
  if (claimants) {
    return claimants.map((target) => {
      const alias = new Binding(token, 'alias', undefined, undefined, 0, false);
      return new Node('alias', token, alias, new Recipe([new PlannedDependency(target, undefined)]));
    });
  }
  return typeof token === 'function' && metadataOf(token)?.injectable
    ? [implicitNode(site, token, 'class')]
    : [];
}

function implicitNode(site: Site, token: Token, kind: BindingKind): Node {
  const binding = getOrAdd(
    site.family.implicit,
    token,
    () => new Binding(token, kind, token, undefined, 0, false),
  );
  return providerNode(site, binding);
}

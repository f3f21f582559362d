import type { Resolved } from '../../../decorators/markers';
import { revisions, shared } from '../../../decorators/shared';
import { assertToken, displayName, InjectionToken, type Token } from '../../../decorators/tokens';
import { anyNames, PLAN, type Linker } from '../plan/extensions';
import { getOrAdd } from '../../support/collections';
import { isObject } from '../../support/objects';
import type { AnyNamedToken } from './names';
import { specialiser } from './specialiser';

function tableFor(base: Token): Map<Token, AnyNamedToken> {
  const tables = shared('any-named-tokens', () => ({ objects: new WeakMap(), primitives: new Map() }));
  return (isObject(base) ? tables.objects : tables.primitives) as Map<Token, AnyNamedToken>;
}

/**
 * Gives a token whose binding answers every name of `token` that nothing else provides.
 * The lifetime applies to each name separately, so a singleton keeps an instance for every name that was asked for.
 */
export function anyNamed<K extends Token>(token: K): InjectionToken<Resolved<K>> {
  assertToken(token, 'anyNamed()');
  return getOrAdd(tableFor(token), token, create) as InjectionToken as InjectionToken<Resolved<K>>;
}

function create(base: Token): AnyNamedToken {
  anyNames.tokenOf ??= (each) => tableFor(each).get(each);
  // The plans that exist do not know that names of this base can fall back on it.
  revisions.declarations++;
  revisions.changes++;
  const token: AnyNamedToken = Object.assign(new InjectionToken(`${displayName(base)} (any name)`), {
    anyNameOf: base,
    [PLAN](plan: Linker, keepMissing: boolean, weakly: boolean) {
      const node = plan.find(token, keepMissing, weakly);
      if (node.kind !== 'missing') plan.input.tree.specialiser ??= specialiser;
      return node;
    },
  });
  return token;
}

import type { NamedToken } from '../../../decorators/named';
import type { Token } from '../../../decorators/tokens';
import { Binding, vertexOf } from '../bind/binding';
import type { PlannedToken } from '../plan/extensions';
import type { Node } from '../plan/node';
import { emptyStore, sparseSlot, type Store } from '../store/instances';
import { getOrAdd } from '../../support/collections';
import { Memo } from '../../support/memo';

export interface AnyNamedToken extends PlannedToken {
  readonly anyNameOf: Token;
}

export function isAnyNamed(token: Token): token is AnyNamedToken {
  return typeof token === 'object' && 'anyNameOf' in token;
}

// A named token is held weakly, and so is all that is planned for it, unless an instance depends on its identity.
const bindings = /* @__PURE__ */ new Memo<{ binding: Binding; slot: number }>();
const singletons = new WeakMap<Store, Map<NamedToken, Store>>();

/** Gives the parts in which the node for one name differs from the node of the `anyNamed` binding. */
export function partsForName(node: Node, token: NamedToken): Partial<Node> {
  const { binding: common, store, caching } = node;
  if (!common) return {};
  const { binding, slot } = (bindings.at([common, token]).value ??= {
    binding: new Binding(token, common.kind, common.source, common.deps, common.depth, true),
    slot: sparseSlot(),
  });
  // Hooks may have been added to the binding since this name was last planned.
  Object.assign(binding, common, { token, vertex: vertexOf(common) });
  if (store)
    return {
      binding,
      store: getOrAdd(
        getOrAdd(singletons, store, () => new Map<NamedToken, Store>()),
        token,
        emptyStore,
      ),
    };
  // A scope's store refers to the node of each instance, which keeps the token and so its slot.
  return caching === 'request' ? { binding, slot } : { binding };
}

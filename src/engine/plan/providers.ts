import { withoutReloaded } from '../../../decorators/claims';
import { noteRead } from '../../../decorators/declarations';
import { NOTHING } from '../../../decorators/intercept';
import { claims, metadataOf } from '../../../decorators/metadata';
import type { BindingScope } from '../../../decorators/scope';
import type { Class, Token } from '../../../decorators/tokens';
import { Binding, type BindingKind } from '../bind/binding';
import type { Registry } from '../bind/registry';
import { PlannedDependency } from '../reflect/dependency';
import { FIRST_SLOT, type ScopeLayout, type SingletonStores } from '../store/instances';
import { getOrAdd } from '../../support/collections';
import { builtInKind, FROM_CONTAINER } from './built-in-tokens';
import type { ContainerTree } from './container-tree';
import { aliasPlan, computePlan, creationPlanOf, simplePlan } from './creation-plan';
import { Node, nodeOver } from './node';

export interface Settings {
  readonly defaultScope: BindingScope;
  readonly autoResolve: boolean;
  readonly jit: boolean;
}

/** All that a plan reads from its container. `Planner` implements it. */
export interface PlanInput {
  /** The container has this many ancestors. */
  readonly depth: number;
  readonly tree: ContainerTree;
  readonly settings: Settings;
  readonly registry: Registry;
  readonly singletons: SingletonStores;
  readonly scopeLayout: ScopeLayout;
  readonly isolate: boolean | readonly Token[];
  isForeign(token: Token): boolean;
  discardAllPlans(): void;
}

/** Lets a process that never uses container scope skip the searches for it. */
export const usage = { hasContainerScope: false };

/**
 * Makes the unlinked node of a binding. If it is a singleton, the container of `input` owns it.
 * `inherited` is the parent's node for the same binding, whose scope and steps a child keeps.
 */
export function providerNode(
  input: PlanInput,
  binding: Binding,
  inherited?: Pick<Node, 'lifetime' | 'creation'>,
  isIsolated = false,
): Node {
  const scope = inherited?.lifetime ?? scopeOf(binding, input);
  const isSingleton = scope === 'singleton' || scope === 'container';
  if (scope === 'container') usage.hasContainerScope = true;
  return new Node(binding.kind, binding.token, {
    binding,
    creation: inherited?.creation ?? creationPlanOf(binding, scope),
    lifetime: scope,
    store: isSingleton ? input.singletons.storeOf(binding) : undefined,
    slot: scope === 'request' ? input.scopeLayout.slotOf(binding) : FIRST_SLOT,
    ownerDepth: isSingleton ? input.depth : 0,
    ignoresOverrides: scope === 'singleton' && (binding.explicit || isIsolated),
    isBound: binding.explicit,
  });
}

function scopeOf({ kind, source, scope }: Binding, input: PlanInput): BindingScope {
  if (kind === 'value') return 'singleton';
  if (kind === 'scope-value') return 'request';
  if (kind === 'child-value') return 'container';
  if (kind === 'alias') return 'transient';
  return (
    scope ??
    (kind === 'class' ? metadataOf(source as Class)?.scope : undefined) ??
    input.settings.defaultScope
  );
}

/** Makes the providers of a token that no container binds. The checks are in the order of precedence. */
export function defaultNodes(input: PlanInput, token: Token, isIsolated: boolean): Node[] {
  const implicit = (kind: BindingKind): Node[] => {
    const create = (): Binding => new Binding(token, kind, token, undefined, 0, false);
    return [
      providerNode(
        input,
        getOrAdd(input.tree.implicitBindings, token as object, create),
        undefined,
        isIsolated,
      ),
    ];
  };
  const builtIn = builtInKind(token);
  if (builtIn === 'scope-value') return implicit(builtIn);
  if (builtIn === 'scope') return [new Node(builtIn, token, { lifetime: 'request' })];
  if (builtIn) {
    const select = (token as { [FROM_CONTAINER]?: (container: object) => unknown })[FROM_CONTAINER];
    return [
      new Node(builtIn, token, {
        creation: computePlan((_, { host: { container } }) => (select ? select(container) : container)),
      }),
    ];
  }
  if (token === NOTHING) return [];
  if (input.isForeign(token)) return [foreignNode(token, false)];
  if (!input.settings.autoResolve) return [];

  const claimants = claims.get(token);
  if (claimants) return claimNodes(token, withoutReloaded(claimants));
  if (typeof token !== 'function') return [];
  if (metadataOf(token)?.injectable) return implicit('class');
  noteRead(token as Class);
  return [];
}

function foreignNode(token: Token, all: boolean): Node {
  return new Node('foreign', token, {
    creation: simplePlan([{ kind: 'ask-foreign-parent', all }]),
    isBound: true,
  });
}

/** Makes the list of a token's providers. A foreign parent comes first, and may give several instances. */
export function listNode({ tree }: PlanInput, token: Token, providers: readonly Node[]): Node {
  if (providers[0].kind !== 'foreign' || !tree.foreignParent!.resolveAll)
    return nodeOver('list', token, providers);
  const flatten = computePlan(([first, ...rest]) => [...(first as unknown[]), ...rest]);
  return nodeOver('list', token, [foreignNode(token, true), ...providers.slice(1)], flatten);
}

/** Makes an alias of the token for each class that claims it. */
export function claimNodes(token: Token, claimants: readonly Class[]): Node[] {
  return claimants.map((target) => {
    const binding = new Binding(token, 'alias', undefined, undefined, 0, false);
    return new Node('alias', token, {
      binding,
      creation: aliasPlan(new PlannedDependency(target, undefined)),
    });
  });
}

import { revisions } from '../../../decorators/shared';
import type { Token } from '../../../decorators/tokens';
import { Memo } from '../../support/memo';
import { CLOSED } from '../life/owner';
import { consumerOf, throughAliases, type Edge, type Node } from '../plan/node';
import type { Call, Consumer, ResolutionContext } from '../run/context';
import { emptyStore, type Store } from '../store/instances';
import { needsArgument } from './declared-graph';

/** One call of a `factoryOf` function. If the function was injected during another call, it sees that one's arguments too. */
export class FactoryCall implements Call {
  readonly tokens: readonly Token[];
  #stores: Memo<Store> | undefined;

  constructor(
    readonly outer: ResolutionContext,
    private readonly ownTokens: readonly Token[],
    private readonly values: readonly unknown[],
  ) {
    this.tokens = outer.call ? [...new Set([...outer.call.tokens, ...ownTokens])] : ownTokens;
  }

  argument(token: Token): unknown {
    const index = this.ownTokens.indexOf(token);
    return index < 0 ? this.outer.call!.argument(token) : this.values[index];
  }

  homeOf(node: Node, context: ResolutionContext): ResolutionContext {
    return this.#has(node) ? context : this.outer.homeOf(node);
  }

  storeOf(node: Node): Store {
    if (!this.#has(node)) return this.outer.call!.storeOf(node);
    // A wrapper's own binding changes with the owner of what it wraps, which is no concern of a call's instance.
    const keys: unknown[] = node.wraps ? [node.token] : [];
    for (; node.wraps && !keys.includes(node.wraps.wrapper); node = throughAliases(node.wraps.inner))
      keys.push(node.wraps.wrapper);
    return ((this.#stores ??= new Memo()).at([...keys, node.binding]).value ??= emptyStore());
  }

  /** A getter resolves in this call while its target needs an argument, and otherwise as one outside any call would. */
  getter(edge: Edge, context: ResolutionContext): () => unknown {
    const { dependency } = edge;
    const { token, all, outside } = dependency;
    const consumer: Consumer = { binding: consumerOf(edge.from) };
    let holder = this.outer;
    while (holder.call) holder = holder.call.outer;
    const holdersGetter = holder.defer(edge) as () => unknown;
    let staysInCall = false;
    let seenChanges = -1;
    return () => {
      if (seenChanges !== revisions.changes) {
        const { plan } = context.planner;
        const node = plan.declared(token, all);
        staysInCall = this.tokens.some((each) => each === token || needsArgument(plan, node, each));
        seenChanges = revisions.changes;
      }
      if (!staysInCall) return holdersGetter();
      return outside && context.scope?.owner.reached(CLOSED)
        ? outside.value
        : context.get(token, dependency, consumer);
    };
  }

  /** An instance belongs to the innermost call that gives one of its arguments. */
  #has({ callTokens }: Node): boolean {
    return callTokens!.length === 0 || callTokens!.some((token) => this.ownTokens.includes(token));
  }
}

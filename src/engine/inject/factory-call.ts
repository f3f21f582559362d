import { revisions } from '../../../decorators/shared';
import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { Owner } from '../life/owner';
import type { Edge, Node } from '../plan/node';
import type { PlannedDependency } from '../reflect/dependency';
import { ResolutionContextImpl } from '../resolve/context-impl';
import type { Consumer, Mode } from '../run/context';
import { enter } from '../run/entry';
import { PendingCreation } from '../run/pending-creation';
import type { Call } from './copies';
import { needsArgument } from './declared-graph';
import { siteOf, targetInCall } from './specialiser';

/** The context of one call of a `factoryOf` function. It holds the arguments, and otherwise acts as its holder's. */
export class FactoryCall extends ResolutionContextImpl implements Call {
  declare readonly disposesInstances: boolean;
  declare readonly argumentValues: readonly unknown[];
  readonly holder: ResolutionContextImpl;
  /** This is set if the factory was itself injected during a call, whose arguments it then sees too. */
  private readonly outer: FactoryCall | undefined;
  private mergedTokens: readonly Token[] | undefined = undefined;
  private instances: Map<Binding | undefined, unknown> | undefined = undefined;
  private resultBinding: Binding | undefined = undefined;
  private result: unknown = undefined;

  constructor(
    context: ResolutionContextImpl,
    private readonly tokens: readonly Token[],
    values: readonly unknown[],
    /** This is given if the call disposes what it makes. */
    owner: Owner | undefined,
  ) {
    const { planner, container, parent, containerContext, scopeStore } = context;
    super(planner, owner ?? context.owner, container, parent, containerContext, scopeStore, undefined);
    const outer = (this.outer = context instanceof FactoryCall ? context : undefined);
    this.holder = outer?.holder ?? context;
    this.argumentValues = values;
    this.disposesInstances =
      owner !== undefined || (outer ? outer.disposesInstances : scopeStore !== undefined);
  }

  /** Builds the factory's class. A lazy link from one of its dependencies back to it gets this same instance. */
  build(node: Node, canWait: boolean): unknown {
    this.result = this.run(node, canWait, undefined);
    this.resultBinding = node.binding;
    return this.result;
  }

  callWith(tokens: readonly Token[]): FactoryCall {
    return tokens.some((token) => this.tokens.includes(token)) ? this : this.outer!.callWith(tokens);
  }

  argument(token: Token): unknown {
    const index = this.tokens.indexOf(token);
    return index < 0 ? this.outer!.argument(token) : this.argumentValues[index];
  }

  once(node: Node, mode: Mode): unknown {
    const { binding } = node;
    const instances = (this.instances ??= new Map());
    if (binding === this.resultBinding && !instances.has(binding)) instances.set(binding, this.result);
    if (instances.has(binding)) {
      const known: unknown = instances.get(binding);
      if (!PendingCreation.is(known)) return known;
      return known.isDone ? known.instance : known.join(mode);
    }
    const result = enter(node, this, mode);
    instances.set(binding, result);
    // A failure is never cached.
    if (PendingCreation.is(result))
      result.subscribe({ onSettled: (failure) => failure && instances.delete(binding) });
    return result;
  }

  /** The owner of an `owned` call has no parent, so it does not know when those around it have ended. */
  override assertOpen(token?: Token, state?: number): void {
    this.holder.assertOpen(token, state);
    super.assertOpen(token, state);
    for (let call = this.outer; call; call = call.outer) super.assertOpen.call(call, token, state);
  }

  override lookup(token: Token, all: boolean, consumer: Consumer | undefined): Node {
    const node = super.lookup(token, all, consumer);
    const usage = { site: siteOf(consumer?.binding?.token, token), args: this.allTokens(), inCall: true };
    return targetInCall(node.origin ?? node, token, all, usage);
  }

  override isBound(token: Token): boolean {
    return super.isBound(token) || this.allTokens().includes(token);
  }

  override defer(edge: Edge): unknown {
    if (edge.from.kind === 'indirection') return undefined;
    return edge.dependency.defer === 'lazy' ? super.defer(edge) : this.createGetter(edge);
  }

  /** Lists the tokens of this call and of those around it. */
  allTokens(): readonly Token[] {
    if (!this.outer) return this.tokens;
    return (this.mergedTokens ??= [...new Set([...this.outer.allTokens(), ...this.tokens])]);
  }

  /** A getter resolves in this call while its target needs an argument, and otherwise as the holder's would. */
  private createGetter(edge: Edge): () => unknown {
    const { from, dependency } = edge;
    const holdersGetter = this.holder.defer(edge) as () => unknown;
    if (this.disposesInstances) this.owner.disposals.needsSorting = true;
    const consumer: Consumer = { binding: from.binding, context: this };
    let staysInCall = false;
    let seenChanges = -1;
    return () => {
      if (seenChanges !== revisions.changes) {
        staysInCall = this.needsArguments(dependency);
        seenChanges = revisions.changes;
      }
      return staysInCall ? this.get(dependency.token, dependency, consumer) : holdersGetter();
    };
  }

  private needsArguments({ token, all }: PlannedDependency): boolean {
    const node = this.planner.plan.lookup(token, all);
    return this.allTokens().some((each) => each === token || needsArgument(node.origin ?? node, each));
  }
}

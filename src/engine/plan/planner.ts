import { declarations } from '../../../decorators/declarations';
import type { ErrorCode } from '../../../decorators/error';
import { claims, metadataOf } from '../../../decorators/metadata';
import { revisions } from '../../../decorators/shared';
import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import {
  hasAborted,
  Registry,
  type Addition,
  type ChangeKind,
  type Transaction,
  type UsedMiddleware,
} from '../bind/registry';
import { attributeTo, Fault, type Hints } from '../../errors/fault';
import { creationFailed, nestedTooDeep } from '../../errors/problems';
import { neverFinished, suggestions } from '../../errors/suggestions';
import { ScopeLayout, SingletonStores } from '../store/instances';
import type { ContainerTree } from './container-tree';
import { candidatesFor } from './extensions';
import type { Node } from './node';
import { Plan } from './plan';
import type { PlanInput, Settings } from './providers';

/** A lookup recurses through all ancestors, and this many leave room on the stack for the graph itself. */
const MAX_NESTING = 2000;
/** With more tokens than this, the search for a near match waits until someone reads the error's message. */
const MAX_SEARCHED_AT_ONCE = 200;

/** Holds one container's bindings, and keeps a plan that matches them. It refers to its parent, never to a child. */
export class Planner implements PlanInput {
  readonly registry = new Registry();
  readonly depth: number;
  readonly singletons: SingletonStores;
  readonly scopeLayout: ScopeLayout;
  /** `start` sets this to notice the container's singletons, however they come to be built. */
  onSingletonCreated: ((node: Node, instance: unknown) => void) | undefined = undefined;
  /** Only `life/order.ts` reads this. It outlives the plans, as the instances do. */
  usageGraph: unknown = undefined;

  #current: Plan | undefined;
  // These are the counts of changes and declarations at which the current plan was last found valid.
  #seenChanges = -1;
  #seenRewrites = -1;
  #seenDeclared = 0;

  constructor(
    readonly parent: Planner | undefined,
    readonly tree: ContainerTree,
    readonly settings: Settings,
    readonly isolate: boolean | readonly Token[],
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    if (this.depth > MAX_NESTING) throw new Fault(nestedTooDeep(MAX_NESTING)).toError();
    this.singletons = new SingletonStores(this.depth);
    this.scopeLayout = new ScopeLayout(parent?.scopeLayout, this.depth);
  }

  get plan(): Plan {
    return this.#seenChanges === revisions.changes ? this.#current! : this.#refresh();
  }

  /** Gives a token's node if it is planned and nothing has changed since. Unlike `plan`, V8 can inline this. */
  plannedNode(token: Token): Node | undefined {
    return this.#seenChanges === revisions.changes ? this.#current!.nodes.get(token) : undefined;
  }

  record(
    kind: ChangeKind,
    token: Token,
    binding: Binding | undefined,
    transaction: Transaction | undefined,
  ): void {
    if (kind === 'wrap') return this.add(binding!, transaction);
    this.registry.record(kind, token, binding, transaction);
    if (this.parent) this.tree.recordChildToken(token, binding !== undefined);
    this.changed(token);
  }

  add(addition: Addition, transaction: Transaction | undefined): void {
    this.registry.add(addition, transaction);
    this.discardPlan();
  }

  /** Lists the middleware for a call that begins now. */
  middleware(): readonly UsedMiddleware[] {
    const { middleware } = this.plan;
    if (middleware.length === 0 || !middleware.some(hasAborted)) return middleware;
    this.discardAllPlans();
    return this.middleware();
  }

  changed(token: Token): void {
    if (!this.#current) return;
    // A foreign parent gives no notice of change, so this is a moment to ask it again.
    if (this.tree.foreignParent) return this.discardPlan();
    this.#current.invalidate(token);
    revisions.changes++;
  }

  /** A foreign parent and a `forwardRef` give no notice of change, so after a failure they are asked again. */
  afterFailure(code: ErrorCode): void {
    if (this.tree.foreignParent || code === 'METADATA') this.discardAllPlans();
  }

  discardPlan(): void {
    this.#current = undefined;
    revisions.changes++;
  }

  /** Discards the plans of this container and of its ancestors. */
  discardAllPlans(): void {
    this.discardPlan();
    this.parent?.discardAllPlans();
  }

  isBound(token: Token): boolean {
    if (this.isBoundLocally(token)) return true;
    if (this.parent) return this.parent.isBound(token);
    return candidatesFor(token).some((each) => this.isForeign(each));
  }

  isBoundLocally(token: Token): boolean {
    return candidatesFor(token).some((each) => this.registry.has(each));
  }

  isForeign(token: Token): boolean {
    try {
      return Boolean(this.tree.foreignParent?.isBound(token));
    } catch (error) {
      // A half-linked plan must not be used again.
      this.discardAllPlans();
      throw attributeTo(error, { token }, creationFailed).toError();
    }
  }

  /** Lists the tokens that this container and its ancestors bind, ancestors first. */
  tokens(): Token[] {
    return [...new Set(this.#lineage().flatMap(({ registry }) => registry.tokens()))];
  }

  hintsFor(missing: Token, nearMatches = true): Hints {
    const lineage = this.#lineage();
    if (lineage.some(({ registry }) => registry.isUnfinished(missing))) return neverFinished(missing);
    const boundInChild = this.tree.wasBoundInChild(missing);
    const switchedOff =
      claims.has(missing) || (typeof missing === 'function' && metadataOf(missing)?.injectable === true);
    const hints = (): string[] => {
      const planned = nearMatches
        ? lineage.flatMap((each) => [...(each.#current?.nodes.values() ?? [])])
        : [];
      const classes = planned.filter(({ kind }) => kind === 'class').map(({ token }) => token);
      const known = nearMatches ? [...new Set([...this.tokens(), ...claims.keys(), ...classes])] : [];
      return suggestions(missing, { known, boundInChild, switchedOff });
    };
    const count = lineage.reduce(
      (sum, each) => sum + Math.max(each.registry.size, each.#current?.nodes.size ?? 0),
      claims.size,
    );
    return count > MAX_SEARCHED_AT_ONCE ? hints : hints();
  }

  #lineage(): Planner[] {
    const lineage = this.parent ? this.parent.#lineage() : [];
    lineage.push(this);
    return lineage;
  }

  #refresh(): Plan {
    const parentPlan = this.parent?.plan;
    const { claimed, harmless } = declarations;
    const rewrites = revisions.declarations - harmless;
    if (
      this.#seenRewrites !== rewrites ||
      !this.#current?.update(parentPlan, claimed.slice(this.#seenDeclared))
    )
      this.#current = new Plan(this, parentPlan);
    this.#seenRewrites = rewrites;
    this.#seenDeclared = claimed.length;
    this.#seenChanges = revisions.changes;
    return this.#current;
  }
}

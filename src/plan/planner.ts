import type { ErrorCode } from '../../decorators/error';
import { claims, metadataOf } from '../../decorators/metadata';
import { isNamed } from '../../decorators/named';
import { revisions } from '../../decorators/shared';
import type { Token } from '../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { Middleware } from '../bind/middleware';
import { Registry, type Transaction, type ChangeKind } from '../bind/registry';
import { attributeTo } from '../errors/fault';
import { creationFailed } from '../errors/problems';
import { suggestions } from '../errors/suggestions';
import { getOrAdd } from '../support/collections';
import type { Store } from './node';
import { Plan } from './plan';
import type { Family, Settings, Site } from './container-tree';

/** One container's bindings, and the plan that is current for them. It holds its parent, never a child. */
export class Wiring implements Site {
  readonly registry = new Registry();
  readonly depth: number;

  private current: Plan | undefined = undefined;
  private checkedAt = -1;
  private declarations = -1;
  /** For singletons of other containers' bindings. Weak, so that a replaced binding takes its instance along. */
  private stores: WeakMap<Binding, Store> | undefined = undefined;

  constructor(
    readonly parent: Wiring | undefined,
    readonly family: Family,
    readonly settings: Settings,
    readonly isolate: boolean | readonly Token[],
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get plan(): Plan {
    return this.checkedAt === revisions.changes ? this.current! : this.refresh();
  }

  record(
    verb: ChangeKind,
    token: Token,
    binding: Binding | undefined,
    transaction: Transaction | undefined,
  ): void {
    this.registry.record(verb, token, binding, transaction);
    if (this.parent && binding) this.family.noteBoundInChild(token);
    else if (this.parent) this.family.noteUnboundInChild(token);
    this.changed(token);
  }

  use(middleware: Middleware, transaction: Transaction | undefined): void {
    this.registry.use(middleware, transaction);
    this.discardPlan();
  }

  changed(token: Token): void {
    if (this.current?.knows(token)) this.discardPlan();
    else this.current?.diverge();
  }

  /** A foreign parent and a `forwardRef` give no notice of change, so after a failure they are asked again. */
  afterFailure(code: ErrorCode): void {
    if (this.family.foreign || code === 'METADATA') this.forget();
  }

  /** Drops the plans of the whole chain. */
  forget(): void {
    this.discardPlan();
    this.parent?.forget();
  }

  isBound(token: Token): boolean {
    if (this.bindsLocally(token)) return true;
    if (this.parent) return this.parent.isBound(token);
    return this.isForeign(token) || (isNamed(token) && this.isForeign(token.spelled));
  }

  bindsLocally(token: Token): boolean {
    return this.registry.has(token) || (isNamed(token) && this.registry.has(token.spelled));
  }

  /** The tokens that this container and its ancestors bind, ancestors first. */
  tokens(): Token[] {
    return [...new Set([...(this.parent?.tokens() ?? []), ...this.registry.tokens()])];
  }

  hintsFor(missing: Token, nearMatches = true): string[] {
    const known = nearMatches ? [...this.tokens(), ...claims.keys(), ...this.family.implicit.keys()] : [];
    const boundInChild = this.family.wasBoundInChild(missing);
    const switchedOff =
      claims.has(missing) || (typeof missing === 'function' && metadataOf(missing)?.injectable === true);
    return suggestions(missing, { known, boundInChild, switchedOff });
  }

  storeFor(binding: Binding): Store {
    if (binding.depth === this.depth) return (binding.store ??= [undefined, undefined]);
    return getOrAdd((this.stores ??= new WeakMap()), binding, () => [undefined, undefined]);
  }

  isForeign(token: Token): boolean {
    try {
      return Boolean(this.family.foreign?.isBound(token));
    } catch (error) {
      // A half-linked plan must not be used again.
      this.forget();
      throw attributeTo(error, { token }, creationFailed).toError();
    }
  }

  discardPlan(): void {
    this.current = undefined;
    revisions.changes++;
  }

  private refresh(): Plan {
    const above = this.parent?.plan;
    if (!this.current || this.current.parent !== above || this.declarations !== revisions.declarations) {
      this.current = new Plan(this, above);
      this.declarations = revisions.declarations;
    }
    this.checkedAt = revisions.changes;
    return this.current;
  }
}

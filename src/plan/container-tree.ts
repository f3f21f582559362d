import type { BindingScope } from '../../decorators/scope';
import type { Token } from '../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { Registry } from '../bind/registry';
import type { ForeignContainer } from '../bind/resolver';
import type { Store } from './node';

export interface Settings {
  readonly defaultScope: BindingScope;
  readonly autoResolve: boolean;
  readonly jit: boolean;
}

const MAX_REMEMBERED_NAMES = 1000;

/** What a root container and all its descendants share. */
export class Family {
  /** The bindings made for what needs no `bind` call. */
  readonly implicit = new Map<Token, Binding>();
  /** How many places of a scope's store have been given out. The first two are for the scope itself. */
  slots = 2;
  /** The disposable objects that have an owner, or that stay their caller's. */
  readonly claimed = new WeakSet<object>();

  // A parent does not hold its children, so they leave word of their tokens, for hints alone.
  private readonly childObjects = new WeakSet<object>();
  private readonly childNames = new Set<Token>();

  constructor(readonly foreign: ForeignContainer | undefined) {}

  noteBoundInChild(token: Token): void {
    if (typeof token === 'object' || typeof token === 'function') this.childObjects.add(token);
    else if (this.childNames.size < MAX_REMEMBERED_NAMES) this.childNames.add(token);
  }

  noteUnboundInChild(token: Token): void {
    this.childObjects.delete(token as object);
    this.childNames.delete(token);
  }

  wasBoundInChild(token: Token): boolean {
    return this.childObjects.has(token as object) || this.childNames.has(token);
  }
}

/** A container, as the planner sees it. */
export interface Site {
  readonly depth: number;
  readonly family: Family;
  readonly settings: Settings;
  readonly registry: Registry;
  readonly isolate: boolean | readonly Token[];
  /** Where this container keeps its own singleton of the binding. */
  storeFor(binding: Binding): Store;
  isForeign(token: Token): boolean;
}

import type { Binding } from '../bind/binding';
import { getOrAdd, NONE } from '../../support/collections';
import { isObject } from '../../support/objects';

/**
 * Holds cached instances. A scope has one store for all its instances, and each singleton has a store of its own.
 * A slot takes two positions of the array: the instance, then its state. Only this file knows that layout.
 */
export type Store = unknown[];

/** The state of a slot whose instance is being created further up the stack. */
export const CREATING = 1;
/** The state of a slot that was filled with a value from outside, or with `undefined`. */
export const FILLED = 2;

/**
 * An empty slot has no state. An object is the pending creation that will fill the slot, or else the record of
 * what the finished instance was injected with. A function makes a scope value when it is first asked for.
 */
export type SlotState = undefined | typeof CREATING | typeof FILLED | object;

export function instanceAt(store: Store, slot: number): unknown {
  return store[slot];
}

export function stateAt(store: Store, slot: number): SlotState {
  return store[slot + 1] as SlotState;
}

export function setState(store: Store, slot: number, state: SlotState): void {
  store[slot + 1] = state;
}

export function hasInstance(store: Store, slot: number): boolean {
  return store[slot] !== undefined || store[slot + 1] === FILLED;
}

export function saveInstance(store: Store, slot: number, instance: unknown, injected: SlotState): unknown {
  store[slot + 1] = instance === undefined ? FILLED : injected;
  return (store[slot] = instance);
}

/** A singleton's store also lists the objects that have its disposers and hooks. */
export function objectsIn(store: Store): readonly object[] {
  return (store[FIRST_FREE_SLOT] ?? NONE) as object[];
}

export function setObjects(store: Store, objects: readonly object[]): void {
  if (objects.length > 0 || store.length > FIRST_FREE_SLOT) store[FIRST_FREE_SLOT] = objects;
}

/** Lists the nodes that have made the instances in a scope's store. */
export function providersIn(store: Store): object[] {
  const states = Object.keys(store).flatMap((key) => (Number(key) % 2 === 1 ? [store[Number(key)]] : []));
  return states.filter((state) => isObject(state) && 'edges' in state);
}

/** Gives the compiler the expressions for a slot's instance and state, in the store that `variable` names. */
export function slotSource(variable: string, slot: number): { instance: string; state: string } {
  return { instance: `${variable}[${slot}]`, state: `${variable}[${slot + 1}]` };
}

/** This slot holds the instance in a singleton's store, and the `RequestScope` itself in a scope's store. */
export const FIRST_SLOT = 0;

/** A large application fills a scope's store sparsely, so the rest of it grows on demand. */
const MAX_RESERVED_LENGTH = 64;

const FIRST_FREE_SLOT = 2;

/**
 * Numbers one container's request-scoped bindings, so that a scope finds each instance by position.
 * No scope sees two containers of the same depth, so those use the same numbers, and scopes stay small.
 */
export class ScopeLayout {
  /** The whole tree shares these. Each depth has the list of the slots that were given out at that depth. */
  private readonly shared: { slotsByDepth: number[][]; length: number };
  #bindingCount = 0;
  #length = FIRST_FREE_SLOT;

  constructor(
    private readonly parent: ScopeLayout | undefined,
    private readonly depth: number,
  ) {
    this.shared = parent?.shared ?? { slotsByDepth: [], length: FIRST_FREE_SLOT };
  }

  slotOf(binding: Binding): number {
    if (binding.slot >= 0) return binding.slot;
    if (binding.depth < this.depth) return this.parent!.slotOf(binding);
    const slots = (this.shared.slotsByDepth[this.depth] ??= []);
    binding.slot = slots[this.#bindingCount++] ??= (this.shared.length += 2) - 2;
    this.#length = binding.slot + 2;
    return binding.slot;
  }

  createStore(scope: object): Store {
    let length = this.#length;
    for (let layout = this.parent; layout; layout = layout.parent) length = Math.max(length, layout.#length);
    const store: Store = new Array(Math.min(length, MAX_RESERVED_LENGTH));
    store[FIRST_SLOT] = scope;
    store[FIRST_SLOT + 1] = FILLED;
    return store;
  }
}

/** Empties every slot but the scope's own. For a short store, a loop is faster than a change of length. */
export function clearScopeStore(store: Store): void {
  if (store.length > MAX_RESERVED_LENGTH) store.length = FIRST_FREE_SLOT;
  for (let i = FIRST_FREE_SLOT; i < store.length; i++) store[i] = undefined;
}

let lastSparseSlot = 2 ** 20;

/** Gives a slot far beyond those of any layout. It costs only the scopes that fill it, whose stores become sparse. */
export function sparseSlot(): number {
  return (lastSparseSlot += 2);
}

/** Makes the store of one singleton. */
export function emptyStore(): Store {
  return [undefined, undefined];
}

/** Finds the singletons of one container. They are kept by binding, so they outlive any plan. */
export class SingletonStores {
  /** The map is weak so that an ancestor's replaced binding takes this container's instance with it. */
  #inherited: WeakMap<Binding, Store> | undefined;

  constructor(private readonly depth: number) {}

  storeOf(binding: Binding): Store {
    if (binding.kind === 'value') return [binding.source, FILLED];
    if (binding.depth === this.depth) return (binding.store ??= emptyStore());
    return getOrAdd((this.#inherited ??= new WeakMap()), binding, emptyStore);
  }
}

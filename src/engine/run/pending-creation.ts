import type { Binding } from '../bind/binding';
import { Fault } from '../../errors/fault';
import { failureOf, failureThrough } from '../plan/failure-path';
import { injectionOf, isBuilt, type Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { saveInstance, setState, type Store } from '../store/instances';
import { NONE } from '../../support/collections';
import { running } from '../../support/running';
import type { CompiledSteps } from './compile';
import { SYNC, type Mode, type ResolutionContext } from './context';
import {
  assertNoDeadlock,
  assertNotRecursive,
  asyncFault,
  stillPending,
  type Waiter,
} from './runtime-cycles';
import { applyResult, mustAwait, runStep, type CreationState } from './steps';

export interface Listener {
  onSettled(failure: Fault | undefined, creation: PendingCreation): void;
}

/** Does some of a creation's work. It gives true if the creation has finished, and false if it will settle later. */
export type RunCreation = (creation: PendingCreation) => boolean;

/** Gives the creation whose factory, hook or dependencies are on the stack. */
function current(): PendingCreation | undefined {
  return running.creation as PendingCreation | undefined;
}

/** Gives the previous creation, which the caller must restore. Taking a callback would cost two stack frames. */
export function setCurrent(creation: PendingCreation | undefined): PendingCreation | undefined {
  const outer = current();
  running.creation = creation;
  return outer;
}

/** A failure is never cached, and what was made for a singleton that has failed is disposed. */
export function failSlot(node: Node, home: ResolutionContext, store: Store): void {
  setState(store, node.slot, undefined);
  if (!node.store) return;
  home.holder!.hasFailed = true;
  home.owner.discard(home);
}

/**
 * A creation that has begun and not yet ended. It runs its steps synchronously until one returns a promise, and most
 * never do.
 *
 * If it has to wait, it is handed to consumers in place of the instance, and is put in the instance's slot.
 * A second caller finds it there and waits for it too, which is why concurrent callers share one creation.
 * The instance is never put into a promise, so an instance that has a `then` method is delivered untouched.
 */
export class PendingCreation implements CreationState, Waiter, Listener {
  values: unknown[] = NONE as never[];
  instance: unknown = undefined;
  original: unknown = undefined;
  caller: PendingCreation | undefined = current();
  position = -1;
  asyncPart = 'its factory';
  isDone = false;
  /** Middleware sets this, because the creation then settles only when the middleware has finished too. */
  onStepsEnded: ((failure: Fault | undefined) => void) | undefined = undefined;

  #isSuspended = false;
  #unsettledDependencies = 0;
  /** These creations were started at run time, through a resolver or the container. */
  #requested: PendingCreation[] | undefined;
  #listeners: Listener[] | undefined;

  constructor(
    readonly node: Node,
    readonly context: ResolutionContext,
    public mode: Mode,
    private readonly store: Store | undefined,
  ) {}

  get binding(): Binding | undefined {
    return this.node.binding;
  }

  /** Unlike `instanceof`, this check cannot trigger the traps of a user's proxy. */
  static is(this: void, value: unknown): value is PendingCreation {
    return typeof value === 'object' && value !== null && #isSuspended in value;
  }

  /** Refuses a creation that cannot succeed. Otherwise it does the same as `setCurrent(this)`. */
  begin(): PendingCreation | undefined {
    const { node } = this;
    assertNotRecursive(this);
    if (node.creation.asyncPart !== undefined && !this.mode.canWait)
      throw asyncFault(node, node.creation.asyncPart);
    return setCurrent(this);
  }

  /** Runs the steps once all `values` are ready. It gives false if that will finish later. */
  run(values: unknown[]): boolean {
    this.values = values;
    // The dependencies have all started by now, so they run concurrently.
    for (let i = 0; this.mode.canWait && i < values.length; i++) {
      const { to, isDirect } = this.node.edges[i];
      // For a cached dependency, looking at its slot is faster than checking the value's class.
      const hasSlot = isDirect && (to.caching === 'request' || to.caching === 'singleton');
      if (hasSlot ? !isBuilt(to, this.context.scopeStore) : PendingCreation.is(values[i]))
        this.#waitForDependency(values[i] as PendingCreation, i);
    }
    return this.#unsettledDependencies === 0 && this.#runAllSteps();
  }

  /** Takes over from generated code, whose step at `index` has returned a promise. */
  continueAfter(index: number, promise: unknown, values: unknown[], instance: unknown, known: number): void {
    this.values = values;
    this.instance = this.original = instance;
    if (running.requests.length > known)
      this.#requested = running.requests.splice(known) as PendingCreation[];
    this.#awaitStep(this.node.creation.steps, index, promise);
  }

  /** Marks the creation as waiting, after `run` gave false. Its owner will not be disposed before it settles. */
  suspend(): this {
    this.#isSuspended = true;
    // From here on the creation serves whoever joins it, even if its first caller could not wait.
    if (!this.mode.canWait) this.mode = { ...this.mode, canWait: true };
    this.context.owner.addPending(this);
    if (this.store) setState(this.store, this.node.slot, this);
    return this;
  }

  /** Gives this suspended creation to a caller who can wait, and throws for one who cannot. */
  join(mode: Mode): this {
    if (mode.canWait) return this;
    for (let caller = current(); caller; caller = caller.caller) assertNoDeadlock(caller, this);
    throw stillPending(this);
  }

  /** Records that the creation on the stack, if any, has asked for this one at run time. */
  recordRequest(): void {
    const caller = current();
    if (!caller) return void (running.levels > 0 && running.requests.push(this));
    // Nothing can be waiting for a creation that has not been suspended yet.
    if (caller.#isSuspended) assertNoDeadlock(caller, this);
    (caller.#requested ??= []).push(this);
  }

  waitsFor(): PendingCreation[] {
    return [...this.values, ...(this.#requested ?? NONE)].filter(
      (each): each is PendingCreation => PendingCreation.is(each) && !each.isDone,
    );
  }

  subscribe(listener: Listener): void {
    if (this.#listeners) this.#listeners.push(listener);
    else this.#listeners = [listener];
  }

  /** Gives a promise of the failure, or of `undefined` on success. It never rejects. */
  whenSettled(): Promise<Fault | undefined> {
    return new Promise((resolve) => this.subscribe({ onSettled: resolve }));
  }

  /** Ends a suspended creation and tells its listeners. */
  settle(failure: Fault | undefined): void {
    const { store, node, context } = this;
    const listeners = this.#listeners ?? NONE;
    if (store && !failure) saveInstance(store, node.slot, this.instance, injectionOf(node));
    this.end(!failure);
    context.owner.removePending(this);
    if (store && failure) failSlot(node, context, store);
    else if (context.holder?.hasFailed && !context.call) context.owner.discard(context);
    for (const listener of listeners) listener.onSettled(failure, this);
  }

  /** A factory may keep its resolver and so this object, which must not keep the first caller's request alive. */
  end(hasSucceeded: boolean | undefined): void {
    this.isDone = true;
    this.mode = SYNC;
    this.values = NONE as never[];
    // What a failed creation has started may still be running, and must not start it again and again.
    if (hasSucceeded) this.caller = undefined;
    this.#requested = this.#listeners = this.onStepsEnded = undefined;
  }

  /** Handles the end of one of this creation's dependencies. */
  onSettled(failure: Fault | undefined, dependency: PendingCreation): void {
    if (this.#unsettledDependencies === 0) return;
    const { values, node } = this;
    let index = 0;
    while (values[index] !== dependency) index++;
    if (failure) {
      this.#unsettledDependencies = 0;
      return this.#endSteps(failureThrough(node.edges[index], failure));
    }
    values[index] = dependency.instance;
    if (--this.#unsettledDependencies === 0) this.#resume(undefined);
  }

  #waitForDependency(dependency: PendingCreation, index: number): void {
    try {
      if (this.#isSuspended) assertNoDeadlock(this, dependency);
    } catch (cycle) {
      this.#unsettledDependencies = 0;
      throw failureThrough(this.node.edges[index], cycle);
    }
    this.#unsettledDependencies++;
    const { mode, context } = dependency;
    // A direct call is faster than a promise, but would continue in the dependency's async context.
    // That is only safe if one call started both creations for the same owner, with no middleware between them.
    if (mode === this.mode && context === this.context && mode.middleware.length === 0)
      dependency.subscribe(this);
    else void dependency.whenSettled().then((failure) => this.onSettled(failure, dependency));
  }

  #runAllSteps(): boolean {
    const { node } = this;
    const steps = node.cache.compiledSteps as CompiledSteps | undefined;
    if (!steps) return this.#runSteps(node.creation.steps, 0);
    try {
      const result = steps(this.context, this.mode, this.values, this);
      if (result !== this) this.instance = result;
      return result !== this;
    } catch (error) {
      throw failureOf(node, error);
    }
  }

  #runSteps(steps: readonly Step[], from: number, error?: unknown): boolean {
    for (let i = from; i < steps.length; i++) {
      const step = steps[i];
      try {
        const result = runStep(step, this, error);
        if (mustAwait(step, result)) return this.#awaitStep(steps, i, result);
        applyResult(step, this, result);
      } catch (thrown) {
        return this.#recover(step, thrown);
      }
    }
    return true;
  }

  #awaitStep(steps: readonly Step[], index: number, promise: unknown): false {
    const step = steps[index] as Step & { name: string };
    this.asyncPart = step.name;
    Promise.resolve(promise).then(
      (result) => {
        applyResult(step, this, result);
        this.#resume(() => this.#runSteps(steps, index + 1));
      },
      (error) => this.#resume(() => this.#recover(step, error)),
    );
    return false;
  }

  /** `onError` sees only the provider's own failures, and not those that came back through its resolver. */
  #recover({ kind }: Step, error: unknown): boolean {
    const { recovery } = this.node.creation;
    const isRecoverable =
      kind !== 'recover' && kind !== 'register' && !(error instanceof Fault || Fault.behind(error));
    if (!recovery || !isRecoverable) throw failureOf(this.node, error);
    // An instance whose fields are not all set counts as not constructed.
    if (kind === 'set-field') this.instance = this.original = undefined;
    return this.#runSteps(recovery, 0, error);
  }

  /** Goes on after a wait, with `work` or else from the first step. */
  #resume(work: (() => boolean) | undefined): void {
    let failure: Fault | undefined;
    const outer = setCurrent(this);
    try {
      if (!(work ? work() : this.#runAllSteps())) return;
    } catch (error) {
      failure = failureOf(this.node, error);
    } finally {
      setCurrent(outer);
    }
    this.#endSteps(failure);
  }

  #endSteps(failure: Fault | undefined): void {
    if (this.onStepsEnded) this.onStepsEnded(failure);
    else this.settle(failure);
  }
}

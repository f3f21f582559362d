import { shared } from '../../../decorators/shared';
import { getOrAdd, NONE } from '../../support/collections';
import type { Component, HookSet } from '../../container/components';
import { startFailed, STOP_HOOK_OF, type Failure } from './errors';
import { Latch } from './time';

/**
 * Hooks that have been started. Several providers may give one instance, and several started containers may reach it.
 * The first to get to the hooks starts them, and the last to let go stops them.
 */
interface Started {
  readonly done: Promise<void>;
  users: number;
}

const startedHooks = /* @__PURE__ */ shared('started-hooks', () => new WeakMap<object, Started>());

/** A stop hook that has been called and has not finished. */
interface StopCall {
  readonly name: string;
  readonly done: Promise<void>;
  /** Lets the hooks that come after this one run. */
  readonly passed: Latch;
}

/** Runs the start and stop hooks of one service, each as soon as the order allows. */
export class HookRunner {
  mayStart = true;

  private components: readonly Component[] = NONE;
  private readonly started = new Map<Component, HookSet[]>();
  private readonly startAttempts = new Map<Component, Promise<void>>();
  private readonly starting = new Set<HookSet>();
  private readonly startGivenUp = new Latch();
  private readonly stopping = new Set<StopCall>();
  private mayStop = true;
  private keepsOrder = true;

  static hasStarted({ key }: HookSet): boolean {
    return startedHooks.has(key);
  }

  /**
   * Runs the start hooks, and resolves when no more will run. After a failure, no other hook begins.
   * Each of `components` comes after its dependencies.
   */
  async start(components: readonly Component[], onFailure: (error: unknown) => void): Promise<void> {
    this.components = components;
    const done = new Map<Component, Promise<void>>();
    const fail = (error: unknown): void => {
      this.cancelStart();
      onFailure(error);
    };
    for (const component of components) {
      const turn = Promise.all(component.dependencies.map((dependency) => done.get(dependency)!));
      const attempt = (): Promise<void> => {
        const attempted = this.startComponent(component).catch(fail);
        this.startAttempts.set(component, attempted);
        return attempted;
      };
      done.set(component, turn.then(attempt));
    }
    await Promise.all(done.values());
  }

  cancelStart(): void {
    this.mayStart = false;
  }

  /** Lets the stop hooks run without waiting for the start hooks that are running. */
  giveUpStart(): void {
    this.cancelStart();
    this.startGivenUp.open();
  }

  /** Runs the stop hooks of what had started, consumers first. One failure does not prevent the others. */
  async stop(failures: Failure[]): Promise<void> {
    const consumersDone = new Map<Component, Promise<void>[]>();
    const all = [...this.components].reverse().map((component) => {
      const turn = Promise.all(consumersDone.get(component) ?? []);
      const done = turn.then(() => this.stopComponent(component, failures));
      for (const dependency of component.dependencies)
        getOrAdd(consumersDone, dependency, () => []).push(done);
      return done;
    });
    await Promise.all(all);
    this.components = NONE;
  }

  /** Lets the remaining stop hooks run without waiting for those that are running now. */
  passOver(): void {
    for (const { passed } of this.stopping) passed.open();
  }

  /** Calls all the remaining stop hooks, and waits for none. */
  callTheRest(): void {
    this.keepsOrder = false;
    this.passOver();
  }

  /** Resolves when the stop hooks that were passed over have ended too. */
  async settled(): Promise<void> {
    for (const { done } of this.stopping) await done;
  }

  /** Names the hooks that are being waited for. */
  unfinished(): string[] {
    const starting = this.startGivenUp.isOpen ? NONE : [...this.starting];
    return [
      ...starting.map(({ name }) => `the start hook of ${name}`),
      ...[...this.stopping].map(({ name }) => STOP_HOOK_OF + name),
    ];
  }

  /** Keeps any further stop hook from running, because what it would use is about to be disposed. */
  cancelStop(): void {
    this.mayStop = false;
  }

  /** Lets go of the hooks that were never stopped, so that another service that shares them can stop them. */
  abandon(): void {
    this.giveUpStart();
    for (const hookSets of this.started.values())
      for (const { key } of hookSets.splice(0)) startedHooks.get(key)!.users--;
  }

  private async startComponent(component: Component): Promise<void> {
    for (const hooks of component.hookSets) {
      if (!this.mayStart) return;
      const started = getOrAdd(startedHooks, hooks.key, () => ({ done: runStart(hooks), users: 0 }));
      started.users++;
      this.starting.add(hooks);
      try {
        await started.done;
      } catch (error) {
        startedHooks.delete(hooks.key);
        throw startFailed(hooks.name, error);
      } finally {
        this.starting.delete(hooks);
      }
      if (this.startGivenUp.isOpen) started.users--;
      else getOrAdd(this.started, component, () => []).push(hooks);
    }
  }

  private async stopComponent(component: Component, failures: Failure[]): Promise<void> {
    await Promise.race([this.startAttempts.get(component), this.startGivenUp.opened]);
    for (const { key, name, stop } of this.started.get(component)?.splice(0).reverse() ?? NONE) {
      if (--startedHooks.get(key)!.users > 0) continue;
      startedHooks.delete(key);
      for (const hook of stop) if (this.mayStop) await this.callStop(name, hook, failures);
    }
  }

  private callStop(name: string, hook: () => unknown, failures: Failure[]): Promise<void> | undefined {
    const done = new Promise((resolve) => resolve(hook()))
      .catch((error: unknown) => failures.push({ what: `The stop hook of ${name}`, error }))
      .then(() => {
        this.stopping.delete(call);
        call.passed.open();
      });
    const call: StopCall = { name, done, passed: new Latch() };
    this.stopping.add(call);
    return this.keepsOrder ? call.passed.opened : undefined;
  }
}

async function runStart({ start }: HookSet): Promise<void> {
  for (const hook of start) await hook();
}

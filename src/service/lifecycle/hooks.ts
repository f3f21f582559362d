import { shared } from '../../../decorators/shared';
import { getOrAdd, NONE } from '../../support/collections';
import { ignore } from '../../support/promises';
import type { Component, HookSet } from './components';
import { startFailed, STOP_HOOK_OF, type Failure } from './errors';

/**
 * Hooks that have been started. Several providers may give one instance, and several started containers may reach it.
 * The first to get to the hooks starts them, and the last to let go stops them.
 */
interface Started {
  readonly done: Promise<void>;
  users: number;
}

const startedHooks = shared('started-hooks', () => new WeakMap<object, Started>());

/** Runs the start and stop hooks of one service, each as soon as the order allows. */
export class HookRunner {
  /** The hooks that have been called and have not finished. */
  readonly running = new Set<{ what: string; done: Promise<void> }>();

  private readonly started = new Map<Component, HookSet[]>();
  private readonly startAttempts = new Map<Component, Promise<void>>();
  private mayStart = true;
  private mayStop = true;
  private hurried = false;
  private onHurry: () => void = ignore;
  private readonly untilHurried = new Promise<void>((resolve) => (this.onHurry = resolve));

  /** Each of `components` comes after its dependencies. */
  constructor(private readonly components: readonly Component[]) {}

  static hasStarted({ key }: HookSet): boolean {
    return startedHooks.has(key);
  }

  /** Runs the start hooks, and resolves when no more will run. After a failure, no other hook begins. */
  async start(onFailure: (error: unknown) => void): Promise<void> {
    const done = new Map<Component, Promise<void>>();
    const fail = (error: unknown): void => {
      this.cancelStart();
      onFailure(error);
    };
    for (const component of this.components) {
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
    await Promise.allSettled([...this.running].map(({ done }) => done));
  }

  /** Lets the remaining stop hooks run without waiting for the hooks that are running now. */
  hurry(): void {
    this.hurried = true;
    this.onHurry();
  }

  /** Keeps any further stop hook from running, because what it would use is about to be disposed. */
  cancelStop(): void {
    this.mayStop = false;
  }

  /** Lets go of the hooks that were never stopped, so that another service that shares them can stop them. */
  abandon(): void {
    this.cancelStart();
    for (const hookSets of this.started.values())
      for (const { key } of hookSets.splice(0)) startedHooks.get(key)!.users--;
  }

  private async startComponent(component: Component): Promise<void> {
    for (const hooks of component.hookSets) {
      if (!this.mayStart) return;
      const started = getOrAdd(startedHooks, hooks.key, () => ({ done: this.runStart(hooks), users: 0 }));
      started.users++;
      try {
        await started.done;
      } catch (error) {
        startedHooks.delete(hooks.key);
        throw startFailed(hooks.name, error);
      }
      getOrAdd(this.started, component, () => []).push(hooks);
    }
  }

  private async runStart({ name, start }: HookSet): Promise<void> {
    for (const hook of start) await this.track(`the start hook of ${name}`, hook);
  }

  private async stopComponent(component: Component, failures: Failure[]): Promise<void> {
    await Promise.race([this.startAttempts.get(component), this.untilHurried]);
    for (const { key, name, stop } of this.started.get(component)?.splice(0).reverse() ?? NONE) {
      if (--startedHooks.get(key)!.users > 0) continue;
      startedHooks.delete(key);
      for (const hook of stop) {
        if (!this.mayStop) break;
        const done = this.track(STOP_HOOK_OF + name, hook).catch(
          (error: unknown) => void failures.push({ what: `The stop hook of ${name}`, error }),
        );
        await (this.hurried ? done : Promise.race([done, this.untilHurried]));
      }
    }
  }

  private track(what: string, hook: () => unknown): Promise<void> {
    const call = async (): Promise<void> => void (await hook());
    const entry = { what, done: call() };
    this.running.add(entry);
    return entry.done.finally(() => this.running.delete(entry));
  }
}

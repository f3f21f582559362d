import { shared } from '../../../decorators/shared';
import type { Container } from '../../container/container';
import { ignore } from '../../support/promises';
import {
  ambientScope,
  isDisposed,
  isWithin,
  onDisposed,
  withAmbient,
  type PreloadResult,
} from '../../container/internal';
import { warn } from '../scopes/warn';
import { componentsOf, watchSingletons, type Built } from './components';
import { alreadyStarted, isAbort, startHookMissed, stoppedWhileStarting, type Failure } from './errors';
import { HookRunner } from './hooks';
import { Shutdown, type StopStep } from './shutdown';
import { fireStopSignal } from './stop-signal';

/** The containers that have been started and have not yet been disposed. */
const lifecycles = shared('lifecycles', () => new Set<Lifecycle>());

/** One container's way from `start` to the end of its shutdown. */
export class Lifecycle {
  /** The error that kept the service from starting. */
  startFailure: { error: unknown } | undefined = undefined;
  /** Called when the service has stopped, or its container has been disposed. */
  onEnd: () => void = ignore;

  private building: Promise<unknown> | undefined = undefined;
  /** The singletons with hooks that were built during start-up, some perhaps by a route that no plan shows. */
  private readonly built: Built[] = [];
  private hooks: HookRunner | undefined = undefined;
  private shutdown: Shutdown | undefined = undefined;
  private onShutdown: () => void = ignore;

  constructor(
    readonly container: Container,
    private readonly graceMs: number,
  ) {
    for (const other of lifecycles) if (other.container === container) throw alreadyStarted();
    lifecycles.add(this);
  }

  /** Validates the container, builds its singletons and runs the start hooks. If any of that fails, it stops. */
  async start(onProgress: ((result: PreloadResult) => void) | undefined): Promise<void> {
    const startUp = async (): Promise<void> => {
      await this.build(onProgress);
      if (this.shutdown) return;
      const hooks = (this.hooks = new HookRunner(componentsOf(this.container, this.built.splice(0))));
      await hooks.start((error) => this.failToStart(error));
    };
    // A constructor or hook that never ends must not keep `start` from failing once the shutdown is over.
    await new Promise<void>((resolve) => {
      this.onShutdown = resolve;
      withAmbient(undefined, startUp).then(resolve, (error: unknown) => this.failToStart(error));
    });
    if (!this.shutdown) return;
    await this.shutdown.done.catch((error: unknown) => this.startFailure && warn(error));
    throw this.startFailure ? this.startFailure.error : stoppedWhileStarting();
  }

  stop(): Promise<void> {
    const first = !this.shutdown;
    const shutdown = (this.shutdown ??= this.beginShutdown());
    shutdown.excludeCaller(ambientScope());
    if (first) {
      this.joinChildren();
      withAmbient(undefined, () => fireStopSignal(this.container));
    }
    return shutdown.done;
  }

  private async build(onProgress: ((result: PreloadResult) => void) | undefined): Promise<void> {
    const { container } = this;
    container.validate();
    onDisposed(container, () => this.shutdown ?? this.end());
    watchSingletons(container, (built) => this.noteBuilt(built));
    // Nothing is built before `start` has returned, so its caller can still print or listen first.
    this.building = Promise.resolve().then(() => container.resolveSingletons({ onProgress }));
    try {
      await this.building;
    } finally {
      this.building = undefined;
    }
  }

  private noteBuilt(built: Built): void {
    // A child that is starting may be the first to need one of this container's singletons.
    const starting = this.withChildren().find(({ building }) => building !== undefined);
    if (starting) return void starting.built.push(built);
    const missed = built.hookSets.find((hooks) => hooks.start.length > 0 && !HookRunner.hasStarted(hooks));
    if (missed) warn(startHookMissed(missed.name));
  }

  private failToStart(error: unknown): void {
    if (this.shutdown && isAbort(error)) return;
    if (this.startFailure) return warn(error);
    this.startFailure = { error };
    this.stop().catch(ignore);
  }

  /** The started descendants, the deepest first, and then this one. */
  private withChildren(): Lifecycle[] {
    return [...lifecycles]
      .filter(({ container }) => isWithin(container, this.container))
      .sort((a, b) => depthOf(b.container) - depthOf(a.container));
  }

  /** Makes the started descendants part of this shutdown, since it will dispose them. */
  private joinChildren(): Lifecycle[] {
    const all = this.withChildren();
    for (const each of all) {
      each.shutdown ??= this.shutdown;
      each.hooks?.cancelStart();
      each.onShutdown();
    }
    return all;
  }

  private beginShutdown(): Shutdown {
    const stopped = new Set<Lifecycle>();
    const step: StopStep = {
      run: async (failures) => {
        for (const each of this.joinChildren()) {
          if (stopped.has(each)) continue;
          stopped.add(each);
          // A child that was already stopping reports to whoever stopped it.
          await (each.shutdown === shutdown
            ? each.runStopHooks(failures)
            : each.shutdown!.done.catch(ignore));
        }
      },
      running: () => this.withChildren().flatMap((each) => each.unfinished()),
      hurry: () => this.withChildren().forEach(({ hooks }) => hooks?.hurry()),
      cancel: () => this.withChildren().forEach(({ hooks }) => hooks?.cancelStop()),
    };
    const shutdown = new Shutdown(this.container, this.graceMs, step);
    const end = (): void => this.withChildren().forEach((each) => each.end());
    shutdown.done.then(end, end);
    return shutdown;
  }

  private async runStopHooks(failures: Failure[]): Promise<void> {
    await this.building?.catch(ignore);
    if (isDisposed(this.container)) this.hooks?.cancelStop();
    await this.hooks?.stop(failures);
  }

  private unfinished(): string[] {
    if (this.building) return ['the creation of the singletons'];
    return [...(this.hooks?.running ?? [])].map(({ what }) => what);
  }

  private end(): void {
    lifecycles.delete(this);
    this.hooks?.abandon();
    this.onEnd();
  }
}

export function depthOf(container: Container): number {
  let depth = 0;
  for (let parent = container.getParent(); parent; parent = parent.getParent()) depth++;
  return depth;
}

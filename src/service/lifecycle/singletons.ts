import type { Container } from '../../container/container';
import { isDisposed, type PreloadResult } from '../../container/internal';
import { ignore } from '../../support/promises';
import { componentsOf, type Built } from '../../container/components';
import type { Failure } from './errors';
import type { HealthChecks } from './health';
import { HookRunner } from './hooks';
import { Latch } from './time';

/** Builds, starts and stops the singletons of one service. */
export class Singletons {
  readonly hooks = new HookRunner();

  private building: Promise<unknown> | undefined = undefined;
  /** The singletons with hooks that were built during start-up, some perhaps by a route that no plan shows. */
  private readonly built: Built[] = [];
  private readonly givenUp = new Latch();

  constructor(
    private readonly container: Container,
    readonly checks: HealthChecks,
  ) {}

  get isBuilding(): boolean {
    return this.building !== undefined;
  }

  async start(
    onProgress: ((result: PreloadResult) => void) | undefined,
    onFailure: (error: unknown) => void,
  ): Promise<void> {
    // Nothing is built before `start` has returned, so its caller can still print or listen first.
    this.building = Promise.resolve().then(() => this.container.resolveSingletons({ onProgress }));
    try {
      await this.building;
    } finally {
      this.building = undefined;
    }
    if (!this.hooks.mayStart) return;
    const components = componentsOf(this.container, this.built.splice(0));
    for (const { hookSets } of components) this.checks.add(hookSets);
    await this.hooks.start(components, onFailure);
  }

  adopt(built: Built): void {
    this.built.push(built);
  }

  /** Waits for what is being built or started, and then runs the stop hooks that have not run yet. */
  async stop(failures: Failure[]): Promise<void> {
    if (this.building) await Promise.race([this.building.catch(ignore), this.givenUp.opened]);
    if (isDisposed(this.container)) this.hooks.cancelStop();
    await this.hooks.stop(failures);
  }

  /** Lets `stop` go on without what is being built or started. */
  giveUpStart(): void {
    this.givenUp.open();
    this.hooks.giveUpStart();
  }

  /** Names what `stop` is waiting for. */
  unfinished(): string[] {
    return this.building && !this.givenUp.isOpen
      ? ['the creation of the singletons']
      : this.hooks.unfinished();
  }
}

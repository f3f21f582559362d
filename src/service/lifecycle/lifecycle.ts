import { shared } from '../../../decorators/shared';
import type { Container } from '../../container/container';
import { ambientScope, isDisposed, neverDispose, onDisposed, withAmbient } from '../../container/internal';
import { unfinishedIn, validateAndWarn } from '../../container/components';
import { messageOf } from '../../errors/text';
import { getOrAdd } from '../../support/collections';
import { ignore } from '../../support/promises';
import { warn } from '../scopes/warn';
import { watchSingletons, type Built } from '../../container/components';
import { alreadyStarted, isAbort, startHookMissed, startTimedOut, stoppedWhileStarting } from './errors';
import { HealthChecks } from './health';
import { HookRunner } from './hooks';
import { Log } from './log';
import { settingsOf, type Settings } from './options';
import { textOf } from './printing';
import type { Health, Service } from './service';
import { familyOf, Shutdown, type Member, type OpenServer } from './shutdown';
import { Singletons } from './singletons';
import { leadsTo, type ServiceState } from './state';
import { fireStopSignal } from './stop-signal';
import { after, Latch, msSince } from './time';

/** Whoever answers for a service to the process. */
export interface Supervisor {
  /** Says whether the supervisor will report the failure. */
  onFail(lifecycle: Lifecycle): boolean;
  onEnd(lifecycle: Lifecycle): void;
}

const lifecycles = /* @__PURE__ */ shared('services', () => new WeakMap<Container, Lifecycle>());

export function lifecycleOf(container: Container): Lifecycle {
  return getOrAdd(lifecycles, container, () => {
    const parent = container.getParent();
    return new Lifecycle(container, parent ? lifecycleOf(parent) : undefined);
  });
}

/** The service that runs a container's singletons: its own, or else that of a started ancestor or descendant. */
export function startedLifecycleOf(container: Container): Lifecycle {
  const own = lifecycleOf(container);
  for (let each: Lifecycle | undefined = own; each; each = each.parent) if (each.singletons) return each;
  return familyOf(own).find(({ singletons }) => singletons) ?? own;
}

/** One container's way through the states of a service. Only `enter` changes the state. */
export class Lifecycle implements Member {
  readonly service: Service = publicFaceOf(this);
  readonly children = new Set<Lifecycle>();
  readonly servers = new Set<OpenServer>();
  readonly log: Log;
  readonly ended = new Latch();
  settings: Settings = settingsOf({});
  supervisor: Supervisor | undefined = undefined;
  /** This is set by `start`. */
  singletons: Singletons | undefined = undefined;
  shutdown: Shutdown | undefined = undefined;
  /** The error that kept the service from starting. */
  startFailure: { error: unknown } | undefined = undefined;

  private current: ServiceState = 'created';
  /** Opens when start-up has ended, or a stop has made it pointless to wait for that. */
  private readonly startUpOver = new Latch();

  constructor(
    readonly container: Container,
    readonly parent: Lifecycle | undefined,
  ) {
    this.log = new Log(parent?.log);
    neverDispose(container, this.service);
  }

  get state(): ServiceState {
    return !this.shutdown && isDisposed(this.container) ? 'stopped' : this.current;
  }

  /** Refuses a second start, before anything has changed. */
  configure(settings: Settings): void {
    if (this.singletons && this.current !== 'stopped') throw alreadyStarted();
    // This fails with the usual error for a disposed container.
    if (this.current === 'stopped') this.container.validate();
    this.settings = settings;
    this.log.logger = settings.logger;
  }

  /** Validates the container, builds its singletons and runs the start hooks. If any of that fails, it stops. */
  async start(): Promise<void> {
    const began = performance.now();
    if (this.enter('starting')) await withAmbient(undefined, () => this.startUp());
    const { shutdown } = this;
    if (!shutdown) {
      if (this.enter('running')) this.log.info(`Started in ${msSince(began)} ms`);
      return;
    }
    // A parent's stop may be waiting for the very request or job that called `start`.
    if (shutdown.head === this || !ambientScope())
      await shutdown.done.catch((error: unknown) => this.startFailure && warn(error));
    throw this.startFailure ? this.startFailure.error : stoppedWhileStarting(shutdown.report.reasons);
  }

  /** Makes this service and its started descendants unready, and says whether this one was running. */
  drain(ms: number, because: string): boolean {
    if (this.current !== 'running') return false;
    for (const each of familyOf<Lifecycle>(this)) each.enter('draining');
    this.log.info(`Draining for ${ms} ms, because ${because}`);
    return true;
  }

  stop(because: string): Shutdown {
    if (this.shutdown) return this.shutdown;
    const shutdown = new Shutdown(this, this.settings.graceMs);
    for (const each of familyOf<Lifecycle>(this)) each.join(shutdown);
    this.log.info(`Stopping, because ${because}`);
    shutdown.done.then(
      () => this.log.info('Stopped'),
      (error: unknown) => this.log.error(`Stopped. ${textOf(error)}`),
    );
    withAmbient(undefined, () => fireStopSignal(this.container));
    return shutdown;
  }

  fail(error: unknown): void {
    if (this.current === 'stopped') return this.log.report(`A stopped service failed: ${textOf(error)}`);
    const { reasons } = this.stop(`of a failure: ${messageOf(error)}`).report;
    if (reasons.includes(error)) return;
    reasons.push(error);
    // Nobody may be waiting for `stop`, and a service must not vanish in silence.
    if (!this.supervisor?.onFail(this) && !this.log.hasLogger)
      warn(`The service is stopping: ${textOf(error)}`);
  }

  async health(): Promise<Health> {
    const checks = this.state === 'running' ? await this.singletons!.checks.run() : [];
    const { state } = this;
    return { ready: state === 'running' && checks.every(({ ok }) => ok), state, checks };
  }

  join(shutdown: Shutdown): Shutdown {
    if (this.shutdown) return this.shutdown;
    this.enter('stopping');
    this.singletons?.hooks.cancelStart();
    this.startUpOver.open();
    return (this.shutdown = shutdown);
  }

  end(): void {
    if (!this.enter('stopped')) return;
    this.singletons?.hooks.abandon();
    this.unlink();
    this.ended.open();
    this.supervisor?.onEnd(this);
  }

  private enter(next: ServiceState): boolean {
    if (!leadsTo(this.current, next)) return false;
    this.current = next;
    return true;
  }

  private async startUp(): Promise<void> {
    const { container, settings, log } = this;
    const singletons = (this.singletons = new Singletons(
      container,
      new HealthChecks(settings.healthTimeoutMs, log),
    ));
    const fail = (error: unknown): void => this.failToStart(error);
    this.link();
    log.info('Starting');
    try {
      validateAndWarn(container);
    } catch (error) {
      return fail(error);
    }
    onDisposed(container, () => this.shutdown ?? this.end());
    watchSingletons(container, (built) => this.noteBuilt(built));

    const { startTimeoutMs: ms } = settings;
    const timer = ms === undefined ? undefined : after(ms, () => this.timeOut(singletons, ms));
    const started = singletons.start(settings.onProgress, fail).catch(fail);
    void started.then(() => (clearTimeout(timer), this.startUpOver.open()));
    await this.startUpOver.opened;
    // The time limit also holds for a start-up that a stop is waiting for.
    void this.shutdown?.done.catch(ignore).then(() => clearTimeout(timer));
  }

  private timeOut(singletons: Singletons, ms: number): void {
    const running = singletons.isBuilding ? this.unfinishedCreations() : singletons.unfinished();
    this.failToStart(startTimedOut(ms, running));
    this.shutdown!.giveUpStart(this);
  }

  /** A child may be waiting for a singleton that belongs to an ancestor. */
  private unfinishedCreations(): string[] {
    const own = unfinishedIn(this.container);
    return own.length > 0 || !this.parent ? own : this.parent.unfinishedCreations();
  }

  private failToStart(error: unknown): void {
    if (this.shutdown && isAbort(error)) return;
    // What was given up may fail long afterwards, often because its container is gone.
    if (this.current === 'stopped' && this.shutdown) return;
    if (this.startFailure) return warn(error);
    this.startFailure = { error };
    // The caller of `start` gets the error, so the log leaves it out.
    this.stop('start-up failed');
  }

  private noteBuilt(built: Built): void {
    // A child that is starting may be the first to need one of this container's singletons.
    const family = this.singletons!.isBuilding ? [this] : familyOf<Lifecycle>(this);
    const builder = family.find(({ singletons }) => singletons?.isBuilding);
    if (builder) return builder.singletons!.adopt(built);
    this.singletons!.checks.add(built.hookSets);
    const missed = built.hookSets.find((hooks) => hooks.start.length > 0 && !HookRunner.hasStarted(hooks));
    if (missed) warn(startHookMissed(missed.name));
  }

  /** A parent refers to a child only while it or a descendant is started, so a dropped child is collected. */
  private link(): void {
    this.parent?.children.add(this);
    this.parent?.link();
  }

  private unlink(): void {
    const isStarted = this.singletons !== undefined && this.current !== 'stopped';
    if (isStarted || this.children.size > 0) return;
    this.parent?.children.delete(this);
    this.parent?.unlink();
  }
}

/** Its methods need no `this`, so they can be passed as callbacks. */
function publicFaceOf(lifecycle: Lifecycle): Service {
  const stop = (): Promise<void> => {
    const shutdown = lifecycle.stop('stop() was called');
    shutdown.excludeCaller(ambientScope());
    return shutdown.done;
  };
  return {
    get state(): ServiceState {
      return lifecycle.state;
    },
    stop,
    fail: (error) => lifecycle.fail(error),
    health: () => lifecycle.health(),
    [Symbol.asyncDispose]: stop,
  };
}

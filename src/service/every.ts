import { assertFunction, assertOptions, TenonError, wrongArgument } from '../../decorators/error';
import { getter, parseDeps, type Dependency, type ResolvedAll } from '../../decorators/markers';
import { InjectionToken } from '../../decorators/tokens';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import { Container, type Module } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { printable } from '../errors/text';
import { isAbort } from './lifecycle/errors';
import { startedLifecycleOf, type Lifecycle } from './lifecycle/lifecycle';
import { textOf } from './lifecycle/printing';
import { after, MAX_DELAY } from './lifecycle/time';
import { runJob } from './scopes/jobs';

/** The milliseconds between one run's end and the next one's start, or an object such as croner's `Cron`. */
export type Schedule =
  | number
  | {
      /** Gives the time of the next run, or `null` if there will be none. */
      nextRun(): Date | null;
    };

/** How a periodic job runs. */
export interface EveryOptions {
  /** Names the job in logs, errors and pictures. The default is the name of its function. */
  name?: string;
  /** Whether the first run begins at start-up, and not when the schedule says. The default is `false`. */
  immediately?: boolean;
  /** Takes the error of a failed run, which otherwise is a process warning unless the service has a logger. */
  onError?: (error: unknown) => unknown;
}

/** The clock may be set while a job waits for a date, so it is read again at least this often. */
const CLOCK_CHECK_MS = 60_000;

/**
 * Gives a module with a periodic job. Each run has a scope of its own, in which `deps` are resolved for `work`.
 * Runs never overlap, and a failed run does not end the job.
 */
export function every<const D extends readonly Dependency[]>(
  schedule: Schedule,
  deps: D,
  work: (...values: ResolvedAll<D>) => unknown,
  options: EveryOptions = {},
): Module {
  assertArguments(schedule, deps, work, options);
  const name =
    options.name ?? (work.name || (typeof schedule === 'number' ? `every ${schedule} ms` : 'every()'));
  const job = new InjectionToken<PeriodicJob>(`the job ${name}`);
  const values = new InjectionToken<ResolvedAll<D>>(`a run of ${name}`);
  const run = async (scope: RequestScope): Promise<unknown> => work(...(await scope.resolveAsync(values)));
  return {
    load(container: Container): void {
      container
        .bind(values)
        .toFactory(deps, (...resolved) => resolved)
        .inRequestScope();
      container
        .bind(job)
        // The getter is never called. It makes the job's start hook wait for those of what a run needs.
        .toFactory(
          [Container, getter(values)],
          (owner) => new PeriodicJob(owner, printable(name), schedule, run, options),
        )
        .inSingletonScope()
        .onStart((periodic) => periodic.start())
        .onStop((periodic) => periodic.cancel())
        .onDispose((periodic) => periodic.cancel());
    },
  };
}

class PeriodicJob {
  private timer: NodeJS.Timeout | undefined = undefined;
  private isCancelled = false;

  constructor(
    private readonly container: Container,
    private readonly name: string,
    private readonly schedule: Schedule,
    private readonly work: (scope: RequestScope) => Promise<unknown>,
    private readonly options: EveryOptions,
  ) {}

  start(): void {
    if (this.options.immediately) void this.run();
    else this.planNextRun();
  }

  cancel(): void {
    this.isCancelled = true;
    clearTimeout(this.timer);
  }

  private get lifecycle(): Lifecycle {
    return startedLifecycleOf(this.container);
  }

  /** The job's own stop hook may come well after the service has begun to stop. */
  private get isOver(): boolean {
    const { state } = this.lifecycle;
    return this.isCancelled || state === 'stopping' || state === 'stopped';
  }

  private planNextRun(): void {
    if (typeof this.schedule === 'number') return this.runAfter(this.schedule);
    const date = this.schedule.nextRun();
    if (date === null) return;
    const time = typeof date?.getTime === 'function' ? date.getTime() : NaN;
    if (Number.isNaN(time))
      throw new TenonError(
        'INVALID_BINDING',
        `nextRun() of the job ${this.name} must give a valid Date or null`,
      );
    this.runAt(time);
  }

  private runAfter(ms: number): void {
    this.timer = after(ms, () => (ms > MAX_DELAY ? this.runAfter(ms - MAX_DELAY) : void this.run()));
  }

  /** A timer may fire a little before the clock gets there, and `nextRun` would then give the same date again. */
  private runAt(time: number): void {
    const ms = Math.max(0, Math.min(time - Date.now(), CLOCK_CHECK_MS));
    this.timer = after(ms, () => (Date.now() < time ? this.runAt(time) : void this.run()));
  }

  private async run(): Promise<void> {
    if (this.isOver) return;
    const report = (error: unknown): Promise<void> => this.report(error);
    // The inner `catch` keeps `onError` within the run, and the outer one takes a failed disposal.
    await runJob(this.container, `the job ${this.name}`, (scope) => this.work(scope).catch(report)).catch(
      report,
    );
    try {
      if (!this.isOver) this.planNextRun();
    } catch (error) {
      await report(error);
    }
  }

  private async report(error: unknown): Promise<void> {
    if (this.isOver && isAbort(error)) return;
    const { log } = this.lifecycle;
    const message = `The job ${this.name} failed: ${textOf(error)}`;
    if (!this.options.onError) return log.report(message);
    log.error(message);
    try {
      await this.options.onError(error);
    } catch (second) {
      log.report(`onError of the job ${this.name} failed: ${textOf(second)}`);
    }
  }
}

function assertArguments(schedule: Schedule, deps: unknown, work: unknown, options: EveryOptions): void {
  const isValid =
    typeof schedule === 'number'
      ? schedule >= 0 && schedule < Infinity
      : typeof schedule?.nextRun === 'function';
  if (!isValid)
    throw wrongArgument(
      'The schedule of every()',
      "milliseconds, or an object with nextRun() such as croner's Cron",
      schedule,
    );
  parseDeps(deps, 'every()');
  assertFunction(work, 'The work of every()');
  assertOptions(options, 'every()', '{ name }');
  warnOfUnknownOptions(options, 'every()', ['name', 'immediately', 'onError']);
  const { name = '', immediately = false, onError } = options;
  if (typeof name !== 'string') throw wrongArgument('name', 'a string', name);
  if (typeof immediately !== 'boolean') throw wrongArgument('immediately', 'true or false', immediately);
  if (onError !== undefined) assertFunction(onError, 'onError');
}

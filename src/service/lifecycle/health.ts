import { shared } from '../../../decorators/shared';
import { withAmbient } from '../../container/internal';
import { messageOf } from '../../errors/text';
import { getOrAdd } from '../../support/collections';
import type { HookSet } from '../../container/components';
import type { Log } from './log';
import type { HealthCheckResult } from './service';
import { after, msSince } from './time';

type Outcome = Omit<HealthCheckResult, 'name'>;

/** The checks that have not ended, by the key and the position of each. Several services may share a check. */
const unfinished = /* @__PURE__ */ shared(
  'health-checks',
  () => new WeakMap<object, Map<number, Promise<Outcome>>>(),
);

/** The health checks of one service. */
export class HealthChecks {
  private readonly hookSets = new Map<object, HookSet>();
  /** A probe comes every few seconds, so only a change is logged. */
  private failing = new Set<string>();

  constructor(
    private readonly timeoutMs: number,
    private readonly log: Log,
  ) {}

  add(hookSets: readonly HookSet[]): void {
    for (const hooks of hookSets)
      if (hooks.health.length > 0) getOrAdd(this.hookSets, hooks.key, () => hooks);
  }

  async run(): Promise<HealthCheckResult[]> {
    const results = await Promise.all(
      [...this.hookSets.values()].flatMap(({ key, name, health }) =>
        health.map(async (check, position) => ({ name, ...(await this.outcomeOf(key, position, check)) })),
      ),
    );
    this.logChanges(results);
    return results;
  }

  /** Whoever asks while a check runs shares its outcome, which is a failure once its time has run out. */
  private outcomeOf(key: object, position: number, check: () => unknown): Promise<Outcome> {
    const running = getOrAdd(unfinished, key, () => new Map<number, Promise<Outcome>>());
    return getOrAdd(running, position, () =>
      withAmbient(undefined, () => attempt(check, this.timeoutMs, () => running.delete(position))),
    );
  }

  private logChanges(results: readonly HealthCheckResult[]): void {
    const failing = new Set<string>();
    for (const result of results) {
      if (result.ok) continue;
      const why = 'error' in result ? messageOf(result.error) : 'it gave false';
      if (!this.failing.has(result.name)) this.log.error(`The health check of ${result.name} failed: ${why}`);
      failing.add(result.name);
    }
    for (const name of this.failing) if (!failing.has(name)) this.log.info(`${name} is healthy again`);
    this.failing = failing;
  }
}

function attempt(check: () => unknown, timeoutMs: number, onEnd: () => void): Promise<Outcome> {
  const began = performance.now();
  return new Promise((resolve) => {
    const timeOut = (): void =>
      resolve({ ok: false, ms: msSince(began), error: new Error(`it took more than ${timeoutMs} ms`) });
    const timer = after(timeoutMs, timeOut);
    const end = (outcome: Omit<Outcome, 'ms'>): void => {
      clearTimeout(timer);
      onEnd();
      // A check that blocks the thread gives the timer no turn.
      if (outcome.ok && msSince(began) > timeoutMs) timeOut();
      else resolve({ ...outcome, ms: msSince(began) });
    };
    Promise.resolve()
      .then(check)
      .then(
        (result) => end({ ok: result !== false }),
        (error: unknown) => end({ ok: false, error }),
      );
  });
}

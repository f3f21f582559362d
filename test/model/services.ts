/** The steps that start, stop and dispose. */
import { DisposalError } from 'tenon-di';
import { start, type Service } from 'tenon-di/node';
import type { Calls, OwnedResult } from './checks/calls';
import { checkOrder, checkStarted, isStarted } from './checks/hooks';
import { codeOf, type Ledger, type Outcome } from './ledger';
import { problems } from './rules/validation';
import { lineOf, type Owner } from './rules/wiring';
import type { RealContainer, RealScope, Runner } from './runner';
import { CLASSES, LEAVES, NAMES, SPELLED } from './scenario';

export class Services {
  private readonly services = new Map<Owner, Service>();

  constructor(
    private readonly ledger: Ledger,
    private readonly runner: Runner,
    private readonly calls: Calls,
  ) {}

  /** A failed start disposes the container, so only one whose wiring is sound is started, and not over a running one. */
  async start(container: RealContainer, ambient: number): Promise<void> {
    const { ledger } = this;
    if (this.servicesIn(container).length > 0 || problems(ledger.wiring, container).may.size > 0) return;
    await this.runner.take(() => this.runner.releaseAll());
    const forecasts = lineOf(container).flatMap((each) =>
      [...CLASSES, ...LEAVES, ...NAMES, SPELLED].map((token) =>
        this.calls.forecast({ site: { container: each }, edge: { token, how: 'all' }, sync: false }),
      ),
    );
    const times = { start: ledger.log('  begins to start') };
    ledger.disposals.set(container, times);
    const outcome = await this.runner.alone('start', () =>
      this.runner.within(ambient, () => start(container.real, { signals: [] })),
    );
    if (!outcome) return;
    if ('value' in outcome) {
      ledger.disposals.delete(container);
      this.services.set(container, outcome.value as Service);
      ledger.note('a service that starts');
      return checkStarted(ledger, container, times.start);
    }
    Object.assign(times, { end: ledger.log(`  start fails with ${codeOf(outcome.error)}`) });
    ledger.note('a service that fails to start');
    // The failure of the start is the one to report.
    for (const made of ledger.instances)
      if (made.disposal && made.disposal.start > times.start) ledger.reported.add(made.disposalError);
    const hasReason =
      ledger.spell.failures.size > 0 || forecasts.some(({ errors, risks }) => errors.size + risks.size > 0);
    if (!hasReason || codeOf(outcome.error) !== 'PRELOAD_FAILED')
      ledger.fail(`start fails: ${outcome.error}`);
  }

  /** Stops the service of a started container, and otherwise those of its descendants first. */
  async dispose(owner: RealContainer | RealScope | OwnedResult, ambient?: number): Promise<void> {
    const { ledger } = this;
    const service = this.services.get(owner);
    if (this.servicesIn(owner).length > 0) await this.runner.take(() => this.runner.releaseAll());
    for (const inner of service ? [] : this.servicesIn(owner))
      if (this.services.has(inner)) await this.dispose(inner as RealContainer, ambient);

    const name = `${owner.name}.${service ? 'stop' : 'dispose'}()`;
    const begin = () =>
      this.runner.within(ambient, () => (ledger.log(name), service ? service.stop() : owner.real.dispose()));
    const times = ledger.disposals.get(owner) ?? { start: ledger.trace.length };
    ledger.disposals.set(owner, times);
    const end = (outcome: Outcome | undefined) => {
      const time = ledger.log(`  ${name} has settled`);
      times.end ??= time;
      if (outcome && 'error' in outcome) this.report(outcome.error, name);
    };
    if (!service) return ledger.watch(name, begin(), end);

    for (const inner of this.servicesIn(owner)) this.services.delete(inner);
    end(await this.runner.alone(name, begin));
    checkOrder(ledger, 'stop', times.start);
    for (const made of this.services.size > 0 ? [] : ledger.instances.filter(isStarted))
      ledger.fail(`${made.name} is not stopped`);
  }

  private servicesIn(owner: Owner): Owner[] {
    return [...this.services.keys()].filter((it) => lineOf(it).includes(owner));
  }

  private report(error: unknown, call: string): void {
    const { ledger } = this;
    const causes = (it: unknown): unknown[] => {
      if (it instanceof DisposalError || it instanceof AggregateError) return it.errors.flatMap(causes);
      return codeOf(it) === 'STOP_FAILED' ? causes((it as Error).cause) : [it];
    };
    ledger.note('DISPOSAL_FAILED');
    for (const cause of causes(error)) {
      ledger.reported.add(cause);
      if (!cause || !ledger.instances.some((it) => it.disposalError === cause))
        ledger.fail(`${call} fails: ${error}`);
    }
  }
}

/** The properties, for jest and for the long run alike. */
import fc from 'fast-check';
import { scenarios } from './arbitraries';
import type { Ledger, Made, Outcome, Thing } from './ledger';
import { play } from './play';
import type { Provider, Request, Scenario, Step } from './scenario';

export const settings = (defaultRuns: number, defaultSeed = 1) => ({
  seed: Number(process.env.MODEL_SEED ?? defaultSeed),
  numRuns: Number(process.env.MODEL_RUNS ?? defaultRuns),
  // Left to itself, fast-check starts with small scenarios, which meet little.
  unbiased: true,
});

/** How often the scenarios meet what is worth testing. */
export class Census {
  sequences = 0;
  steps = 0;
  instances = 0;
  /** Calls, by how they ended. */
  readonly calls = new Map<string, number>();
  /** Sequences, by the cases that they met. */
  readonly cases = new Map<string, number>();

  add(ledger: Ledger): void {
    this.sequences++;
    this.steps += ledger.step;
    this.instances += ledger.instances.length;
    for (const end of ledger.calls) this.calls.set(end, (this.calls.get(end) ?? 0) + 1);
    for (const met of ledger.reached) this.cases.set(met, (this.cases.get(met) ?? 0) + 1);
  }

  get callCount(): number {
    return [...this.calls.values()].reduce((sum, count) => sum + count, 0);
  }
}

export const agreesWithModel = (census: Census) =>
  fc.asyncProperty(scenarios, async (scenario) => census.add((await play(scenario)).ledger));

const dependable = <P extends Provider>(provider: P): P => ({ ...provider, async: undefined, failures: 0 });

/** The scenario's wiring, all done first and with nothing that waits or fails, and then its calls. */
function split({ declared, steps }: Scenario): { wiring: Scenario; calls: Request[] } {
  const changes = steps
    .filter((step) => 'token' in step || step.do === 'child' || step.do === 'scope')
    .map((step) => ('provider' in step ? { ...step, provider: dependable(step.provider) } : step));
  const calls = steps.flatMap((step) => ('requests' in step ? step.requests : []));
  return {
    wiring: { declared: declared.map((it) => it && dependable(it)), steps: changes },
    calls: calls.filter(({ edge }) => !edge.takes).map((call) => ({ ...call, async: false })),
  };
}

/** Who got what, with the instances numbered as they turn up in the outcomes. */
function shapeOf(outcomes: Outcome[]): string {
  const numbers = new Map<Made, number>();
  const shape = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(shape).join(', ')}]`;
    const made = (value as Thing | undefined)?.made;
    if (!made) return (value as Thing | undefined)?.name ?? 'nothing';
    if (numbers.has(made)) return `@${numbers.get(made)}`;
    numbers.set(made, numbers.size);
    return `${made.binding.name}(${made.uses.map((used) => shape({ made: used })).join(', ')})`;
  };
  return outcomes.map((outcome) => ('value' in outcome ? shape(outcome.value) : 'an error')).join('\n');
}

/** Compares the engine with itself, so this holds even if the model shares a mistake with it. */
export const orderDoesNotMatter = fc.asyncProperty(
  scenarios.map(split),
  fc.infiniteStream(fc.nat()),
  async ({ wiring, calls }, ranks) => {
    const shuffled = calls
      .map((call) => ({ call, rank: ranks.next().value as number }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ call }) => call);
    const shapeAfter = async (order: Request[]) => {
      const steps = order.map((call): Step => ({ do: 'resolve', requests: [call] }));
      const { outcomes } = await play({ ...wiring, steps: [...wiring.steps, ...steps] });
      return shapeOf(calls.map((call) => outcomes.get(call)!));
    };
    const [first, second] = [await shapeAfter(calls), await shapeAfter(shuffled)];
    if (first !== second) throw new Error(`The order of calls changes who gets what:\n${first}\n\n${second}`);
  },
);

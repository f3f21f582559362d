import type { Owner } from './model';

/** What every model keeps of a run: its trace, the rules that it broke, and the work that is held up. */
export abstract class RunRecord {
  readonly trace: string[] = [];
  readonly violations: string[] = [];
  /** The interesting cases that this run has met. */
  readonly reached = new Set<string>();
  /** How each call ended. */
  readonly calls: string[] = [];
  /** The owners on which `dispose` has been called, and those for which it is over. */
  readonly closing = new Set<Owner>();
  readonly closed = new Set<Owner>();
  /** Each lets one slow creation or disposer go on. */
  readonly gates: { name: string; open(): void }[] = [];
  abstract readonly instances: readonly unknown[];
  step = 0;

  /** Is called whenever nothing is pending any more. */
  abstract beginSpell(): void;

  /** Adds a line to the trace, and gives its number, which serves as the time. */
  log(line: string): number {
    return this.trace.push(line);
  }

  /** Does not throw, since the engine would take that for the failure of a provider. */
  require(holds: unknown, violation: string): void {
    if (holds) return;
    this.violations.push(violation);
    this.log(`  !! ${violation}`);
  }

  note(reached: string, ...conditions: unknown[]): void {
    if (conditions.every(Boolean)) this.reached.add(reached);
  }

  gate(name: string): Promise<void> {
    return new Promise((open) => this.gates.push({ name, open }));
  }
}

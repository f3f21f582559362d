/** The record of one run, which the providers write and the checks read. */
import type { Binding, Delivery, Owner, Site, Wiring } from './model';

/** What is known of one instance. */
export interface Made {
  readonly name: string;
  readonly binding: Binding;
  readonly args: unknown[];
  readonly born: number;
  state: 'making' | 'ready' | 'failed';
  /** A singleton or request instance tells it at once. A transient's is known once someone has received it. */
  site?: Site;
  /** Where the model allowed it to be made, if the wiring stood still. */
  readonly candidates?: Site[];
  readonly uses: Made[];
  /** What its lazy proxys have resolved to, by position. */
  readonly lazily: Map<number, Thing>;
  readyInStep?: number;
  disposal?: { start: number; end?: number };
}

/** What a token gives. A bound or provided value has no `made`. */
export interface Thing {
  /** Read through a lazy proxy, this is the real object. */
  readonly self: Thing;
  readonly name: string;
  readonly made?: Made;
}

/** The time since nothing was last in flight. Work that starts in it may be shared by any call in it. */
interface Spell {
  /** The index in `history` at which it began. */
  readonly since: number;
  readonly creations: Delivery[];
  readonly failures: Map<unknown, Binding>;
}

export class Ledger {
  readonly trace: string[] = [];
  readonly violations: string[] = [];
  /** The interesting cases that this run has met. */
  readonly reached = new Set<string>();
  /** How each call ended. */
  readonly calls: string[] = [];
  readonly history: Wiring[] = [{ defaults: [], bindings: [], provided: [] }];
  readonly instances: Made[] = [];
  readonly values = new Map<Binding, Thing>();
  /** The owners on which `dispose` has been called, and those for which it is over. */
  readonly closing = new Set<Owner>();
  readonly closed = new Set<Owner>();
  /** What disposers have thrown and no `dispose()` has yet rejected with. */
  readonly unreported = new Set<unknown>();
  /** Each lets one slow creation or disposer go on. */
  readonly gates: { name: string; open(): void }[] = [];
  spell: Spell = { since: 0, creations: [], failures: new Map() };
  step = 0;
  inSyncCall = false;

  get wiring(): Wiring {
    return this.history[this.now];
  }

  get now(): number {
    return this.history.length - 1;
  }

  /** Whether the wiring has stood still throughout the spell, so that the model's forecasts are exact. */
  get steady(): boolean {
    return this.spell.since === this.now;
  }

  change(part: Partial<Wiring>): void {
    this.history.push({ ...this.wiring, ...part });
  }

  beginSpell(): void {
    this.spell = { since: this.now, creations: [], failures: new Map() };
  }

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

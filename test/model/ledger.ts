/** The record of one run, which the providers write and the checks read. */
import type { Binding, Delivery, Site, Wiring } from './model';
import { RunRecord } from './run-record';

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

export class Ledger extends RunRecord {
  readonly history: Wiring[] = [{ defaults: [], bindings: [], provided: [] }];
  readonly instances: Made[] = [];
  readonly values = new Map<Binding, Thing>();
  /** What disposers have thrown and no `dispose()` has yet rejected with. */
  readonly unreported = new Set<unknown>();
  spell: Spell = { since: 0, creations: [], failures: new Map() };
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
}

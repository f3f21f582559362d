/** The record of one run, which the providers write and the checks read. */
import type { InjectionPoint, RequestScope } from 'tenon-di';
import type { Instance } from './rules/delivery';
import { lineOf, type Binding, type Owner, type Wiring } from './rules/wiring';

/** What a token gives. A bound, provided or passed value has no `made`. */
export interface Thing {
  /** Read through a lazy proxy, this is the real object. */
  readonly self: Thing;
  readonly name: string;
  readonly made?: Made;
  /** The container that bound a value, or the scope that provided it. */
  readonly from?: Owner;
}

/** The times are numbers of lines in the trace. */
export interface Interval {
  readonly start: number;
  end?: number;
}

/** What is known of one instance. */
export interface Made {
  readonly name: string;
  readonly binding: Binding;
  readonly spell: Spell;
  readonly born: number;
  readonly inner?: Thing;
  /** What it was given for each edge. A resolver's answers are added as they come, each with the wiring of its time. */
  readonly args: unknown[];
  readonly askedUnder: Wiring[];
  readonly point?: InjectionPoint;
  /** What the calls that were pending at its birth could have made it as. */
  readonly candidates: Instance[];
  /** This is known at once if there is only one key among the candidates, and otherwise once someone receives it. */
  is?: Instance;
  /** How many of `args` have been checked. */
  checked: number;
  state: 'making' | 'ready' | 'failed';
  readyInStep?: number;
  /** The first instance that was given this one. */
  consumer?: Made;
  readonly uses: Made[];
  readonly usesLater: Made[];
  /** The ambient scope at each call of its code, and whether it was acceptable to have none. */
  readonly ambients: { during: 'creation' | 'disposal'; scope?: RequestScope; mayBeNone: boolean }[];
  disposal?: Interval;
  disposalError?: Error;
  readonly hooks: (Interval & { kind: 'start' | 'stop' })[];
}

/** The time since nothing was last pending. Work that starts in it may be shared by any call in it. */
export class Spell {
  readonly creations: Instance[] = [];
  readonly failures = new Map<unknown, Binding>();
  /** Whether a call or a disposal was begun with no ambient scope. */
  hasBareCall = false;

  constructor(readonly wirings: Wiring[]) {}

  /** If the wiring has stood still, every forecast is exact. */
  get isSteady(): boolean {
    return this.wirings.length === 1;
  }
}

export class Ledger {
  readonly trace: string[] = [];
  readonly violations: string[] = [];
  /** The interesting cases that this run has met. */
  readonly reached = new Set<string>();
  /** How each call ended. */
  readonly calls: string[] = [];
  /** Each lets one slow creation, hook or disposer go on. */
  readonly gates: { name: string; open(): void }[] = [];
  /** The calls and disposals that have not settled. */
  readonly pending = new Set<{ name: string }>();
  readonly instances: Made[] = [];
  readonly byKey = new Map<string, Made>();
  readonly everBound: Binding[] = [];
  /** From the first call of `dispose` on each owner until that has settled. */
  readonly disposals = new Map<Owner, Interval>();
  /** The errors that failed disposals have told of. */
  readonly reported = new Set<unknown>();
  /** The containers and scopes, by the real object. */
  readonly owners = new Map<unknown, Owner>();
  wiring: Wiring = { defaults: [], bindings: [], wrappers: [], provided: [], knownSources: {} };
  spell = new Spell([this.wiring]);
  step = 0;
  inSyncCall = false;
  /** Whether there is middleware that may hold a creation back. */
  defers = false;

  change(part: Partial<Wiring>): void {
    this.spell.wirings.push((this.wiring = { ...this.wiring, ...part, knownSources: {} }));
  }

  isClosing(owner: Owner): boolean {
    return lineOf(owner).some((it) => this.disposals.has(it));
  }

  isClosed(owner: Owner): boolean {
    return lineOf(owner).some((it) => this.disposals.get(it)?.end);
  }

  /** Adds a line to the trace, and gives its number, which serves as the time. */
  log(line: string): number {
    return this.trace.push(line);
  }

  /** Records a broken rule. It does not throw, since the engine would take that for the failure of a provider. */
  fail(violation: string): void {
    this.violations.push(violation);
    this.log(`  !! ${violation}`);
  }

  note(reached: string, ...conditions: unknown[]): void {
    if (conditions.every(Boolean)) this.reached.add(reached);
  }

  gate(name: string): Promise<void> {
    return new Promise((open) => this.gates.push({ name, open }));
  }

  watch(name: string, promise: Promise<unknown>, judge: (outcome: Outcome) => void): void {
    const call = { name };
    const end = (outcome: Outcome) => {
      this.pending.delete(call);
      judge(outcome);
    };
    this.pending.add(call);
    promise.then(
      (value) => end({ value }),
      (error) => end({ error }),
    );
  }

  value(name: string, from?: Owner): Thing {
    const dispose = () => this.fail(`${name} is disposed though it is the caller's`);
    const value = { name, from, [Symbol.dispose]: dispose };
    return Object.assign(value, { self: value as unknown as Thing });
  }
}

export type Outcome = { value: unknown } | { error: unknown };

export function attempt(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (error) {
    return { error };
  }
}

export const codeOf = (error: unknown) => (error as { code?: string })?.code ?? String(error);

export const show = (value: unknown): string =>
  Array.isArray(value) ? `[${value.map(show).join(', ')}]` : ((value as Thing)?.name ?? String(value));

/** What an instance is, or else all that it may be. */
export const possibilitiesOf = (made: Made): Instance[] => (made.is ? [made.is] : made.candidates);

/** The things in what an edge gave. */
export const listed = (how: string, value: unknown) =>
  (how === 'all' ? value : value === undefined ? [] : [value]) as Thing[];

/** The record of one run, which the providers write and the checks read. */
import type { InjectionPoint } from 'tenon-di';
import type { Owner } from '../model';
import { RunRecord } from '../run-record';
import type { Instance } from './model';
import type { Binding, Wiring } from './wiring';

/** What a token gives. A bound, provided or passed value has no `made`. */
export interface Thing {
  /** Read through a lazy proxy, this is the real object. */
  readonly self: Thing;
  readonly name: string;
  readonly made?: Made;
  /** The container that bound a value, or the scope that provided it. */
  readonly from?: Owner;
}

/** What is known of one instance. */
export interface Made {
  readonly name: string;
  readonly binding: Binding;
  readonly wiring: Wiring;
  readonly born: number;
  readonly inner?: unknown;
  readonly args: unknown[];
  readonly point?: InjectionPoint;
  /** What the calls that were pending at its birth could have made it as. */
  readonly candidates: Instance[];
  state: 'making' | 'ready' | 'failed';
  /** An instance cannot tell where it belongs, so this is known once someone has received it. */
  is?: Instance;
  readonly uses: Made[];
  disposal?: { start: number; end?: number };
}

export class Ledger extends RunRecord {
  readonly instances: Made[] = [];
  readonly byKey = new Map<string, Made>();
  /** When `dispose` was first called on each owner, and when it first settled. */
  readonly disposals = new Map<Owner, { start: number; end?: number }>();
  wiring: Wiring = { defaults: [], bindings: [], wrappers: [], provided: [] };
  /** What the calls since nothing was last pending may create, and what has failed in that time. */
  spell = { creations: [] as Instance[], failures: new Map<unknown, Binding>() };

  beginSpell(): void {
    this.spell = { creations: [], failures: new Map() };
  }

  change(part: Partial<Wiring>): void {
    this.wiring = { ...this.wiring, ...part };
  }

  value(name: string, from?: Owner): Thing {
    const dispose = () => this.require(false, `${name} is disposed though it is the caller's`);
    const value = { name, from, [Symbol.dispose]: dispose };
    return Object.assign(value, { self: value as unknown as Thing });
  }
}

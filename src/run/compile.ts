import { ASYNC_DISPOSE, DISPOSE } from '../dispose/disposers';
import type { Fault } from '../errors/fault';
import { withPathThrough, BUSY, isBuilt, type Edge, type Node } from '../plan/node';
import { getOrAdd } from '../support/collections';
import { SYNC, type Host } from './context';
import { run, supply } from './interpret';
import { ownPlain } from '../dispose/registration';
import { failureAlong, failureOf } from '../plan/failure-path';
import { injectField } from './steps';

type Compiled = (host: Host) => unknown;

/** How many calls make a root hot. The tests set it to 0, to run on generated code from the first call. */
export const tuning = { compileAfter: 100 };

/** Beyond this many nodes a function calls others, so a heavily shared graph does not unfold into a tree. */
const MAX_INLINED = 100;

let forbidden = false;
let compilations = 0;

/** Runs a checked node synchronously: by the interpreter at first, and by generated code once it is hot. */
export function runHot(node: Node, host: Host): unknown {
  if (node.compiled === undefined) {
    if (node.calls++ < tuning.compileAfter) return run(node, host, SYNC);
    node.compiled = compile(node) ?? ((each: Host): unknown => run(node, each, SYNC));
  }
  return (node.compiled as Compiled)(host);
}

function compile(root: Node): Compiled | undefined {
  if (forbidden) return undefined;
  const writer = new Writer();
  const source = writer.write(root);
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds numbers and fixed words only
    return (new Function('constants', source) as (constants: unknown[]) => Compiled)(writer.constants());
  } catch (error) {
    // A Content-Security-Policy or an edge runtime says no. Asking again would only fill its reports.
    if (!(error instanceof RangeError)) forbidden = true;
    return undefined;
  }
}

export function canInline(node: Node): boolean {
  const simple = node.plain !== undefined || node.kind === 'alias' || node.kind === 'list';
  return simple && node.scope !== 'singleton' && node.edges.length <= MAX_INLINED;
}

/** A place in the unfolded graph. Generated code keeps the number of the current one, for error paths. */
interface Place {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly up: Place | undefined;
}

/**
 * Writes one function for a root's whole graph. It inlines only what is plain, and calls the interpreter
 * for the rest. Classes and values are passed in as constants, so no user's text reaches the source.
 */
class Writer {
  private readonly names = new Map<unknown, string>();
  private readonly places: Place[] = [];
  private readonly lines: string[] = [];
  private readonly inlined = new Set<Node>();
  private variables = 0;
  private usesSlots = false;

  constants(): unknown[] {
    return [...this.names.keys()].map((box) => (box === NEGATIVE_ZERO ? -0 : box));
  }

  write(root: Node): string {
    const { places } = this;
    const general = `${this.constant(run)}(${this.constant(root)}, host, ${this.constant(SYNC)})`;
    const result = this.inline({ node: root, edge: undefined, up: undefined }, general);
    const unwinder = this.constant((error: unknown, at: number, host: Host) =>
      unwind(error, places, at, host),
    );
    const declarations = [...this.names.values()].map((name, i) => `${name} = constants[${i}]`);
    const variables = Array.from({ length: this.variables }, (_, i) => `, v${i}`);
    // V8 shares type feedback between functions with the same source, so each gets its own number.
    return `"use strict"; const ${declarations.join(', ')};
return function resolve${compilations++}(host) {
const slots = host.slots, owns = host.owns;
${this.usesSlots ? `if (slots === undefined) return ${general};` : ''}
let at = 0${variables.join('')};
try {
${this.lines.join('\n')}
return ${result};
} catch (error) { throw ${unwinder}(error, at, host); }
};`;
  }

  private constant(value: unknown): string {
    return getOrAdd(this.names, Object.is(value, -0) ? NEGATIVE_ZERO : value, () => `c${this.names.size}`);
  }

  /** Writes what makes the node's value, and gives the variable that holds it. */
  private inline(place: Place, general: string): string {
    const { node } = place;
    const at = this.places.push(place) - 1;
    const result = `v${this.variables++}`;
    if (node.scope === 'transient') {
      this.build(place, at, result);
      return result;
    }

    const { slot } = node;
    this.usesSlots = true;
    this.inlined.add(node);
    this.lines.push(
      `if ((${result} = slots[${slot}]) === undefined) {`,
      `if (slots[${slot + 1}] !== undefined) { at = ${place.up ? this.places.indexOf(place.up) : -1}; ${result} = ${general}; } else {`,
      `slots[${slot + 1}] = ${BUSY};`,
    );
    this.build(place, at, result);
    this.lines.push(`slots[${slot}] = ${result}; slots[${slot + 1}] = ${this.constant(node.given)}; } }`);
    return result;
  }

  private build(place: Place, at: number, result: string): void {
    const { node } = place;
    const values = node.edges.map((edge) => this.dependency(edge, place, at));
    if (!node.plain) {
      this.lines.push(`${result} = ${node.kind === 'list' ? `[${values.join(', ')}]` : values[0]};`);
      return;
    }

    const { arity, fields } = node.recipe;
    const self = this.constant(node);
    this.lines.push(
      `at = ${at}; ${result} = new ${this.constant(node.plain)}(${values.slice(0, arity).join(', ')});`,
    );
    for (const field of fields) {
      this.lines.push(
        `${this.constant(injectField)}(${self}, host, ${this.constant(field)}, ${result}, ${values[field.from]});`,
      );
    }
    // Probing here, where each site sees one class, costs next to nothing.
    const probe = `(${result}[${this.constant(ASYNC_DISPOSE)}] ?? ${result}[${this.constant(DISPOSE)}]) !== undefined`;
    this.lines.push(
      `if (owns${node.declaresDisposer ? '' : ` && ${probe}`}) ${this.constant(ownPlain)}(${self}, host, ${result});`,
    );
  }

  private dependency(edge: Edge, consumer: Place, at: number): string {
    const { to, direct } = edge;
    if (direct && isBuilt(to)) return this.constant(to.store![0]);

    const general = (): string =>
      `${this.constant(supply)}(${this.constant(edge)}, host, ${this.constant(SYNC)})`;
    const inlinable = direct && canInline(to) && !this.inlined.has(to);
    if (inlinable && this.places.length < MAX_INLINED) {
      return this.inline({ node: to, edge, up: consumer }, to.scope === 'request' ? general() : '');
    }

    const result = `v${this.variables++}`;
    const call = inlinable ? `${this.constant(supplyHot)}(${this.constant(edge)}, host)` : general();
    const kept = direct && to.scope === 'request';
    this.usesSlots ||= kept;
    this.lines.push(
      `${kept ? `if ((${result} = slots[${to.slot}]) === undefined) ` : ''}{ at = ${at}; ${result} = ${call}; }`,
    );
    return result;
  }
}

/** A `Map` takes -0 for 0. */
const NEGATIVE_ZERO = Symbol();

function supplyHot(edge: Edge, host: Host): unknown {
  try {
    return runHot(edge.to, host);
  } catch (error) {
    throw failureAlong(edge, error);
  }
}

/** Does what the interpreter's frames would have done on the way up: free the slots and gather the chain. */
function unwind(error: unknown, places: readonly Place[], at: number, host: Host): Fault {
  let failure = failureOf(places[Math.max(at, 0)].node, error);
  for (let place: Place | undefined = places[at]; place; place = place.up) {
    if (place.node.scope === 'request') host.slots![place.node.slot + 1] = undefined;
    if (place.edge) failure = withPathThrough(place.edge, failure);
  }
  return failure;
}

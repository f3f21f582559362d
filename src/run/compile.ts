import { ASYNC_DISPOSE, DISPOSE } from '../dispose/disposers';
import { registerConstructed } from '../dispose/registration';
import type { Fault } from '../errors/fault';
import { failureOf, failureThrough, withPathThrough } from '../plan/failure-path';
import { isBuilt, type Edge, type Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { setMember } from '../reflect/members';
import { CREATING, instanceAt, setState, slotSource } from '../store/instances';
import { getOrAdd } from '../support/collections';
import { SYNC, type ResolutionContext } from './context';
import { interpret, interpretEdge } from './interpret';
import { keepsInitialiser } from './steps';

type Compiled = (context: ResolutionContext) => unknown;

/** A node is compiled after this many calls. The tests set it to 0, to run generated code from the first call. */
export const tuning = { compileAfter: 100 };

/** Beyond this many nodes a function calls others, so that a heavily shared graph does not unfold into a tree. */
const MAX_INLINED = 100;
const COMPILED_STEPS = new Set(['construct', 'set-field', 'register-for-disposal', 'forward', 'collect']);
/** A `Map` treats -0 as 0, so this key stands for it. */
const NEGATIVE_ZERO = Symbol();

let isForbidden = false;
let compilations = 0;

/** Runs a validated node synchronously, in the interpreter at first and as generated code once it is hot. */
export function runHot(node: Node, context: ResolutionContext): unknown {
  const { cache } = node;
  if (cache.compiled === undefined) {
    if (cache.calls++ < tuning.compileAfter) return interpret(node, context, SYNC);
    cache.compiled = compile(node) ?? ((each: ResolutionContext): unknown => interpret(node, each, SYNC));
  }
  return (cache.compiled as Compiled)(context);
}

export function canInline({ scope, edges, creation: { steps, mayWait } }: Node): boolean {
  if (scope === 'singleton' || mayWait || edges.length > MAX_INLINED) return false;
  return steps.length > 0 && steps.every(({ kind }) => COMPILED_STEPS.has(kind));
}

function compile(root: Node): Compiled | undefined {
  if (isForbidden) return undefined;
  const writer = new SourceWriter();
  const source = writer.write(root);
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The source holds only numbers and fixed words.
    return (new Function('constants', source) as (constants: unknown[]) => Compiled)(writer.constants());
  } catch (error) {
    // A Content-Security-Policy or an edge runtime forbids it, and each further attempt would be reported.
    if (!(error instanceof RangeError)) isForbidden = true;
    return undefined;
  }
}

/** One occurrence of a node in generated code, which tracks the current one in `at` for the paths of errors. */
interface Frame {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly consumer: Frame | undefined;
}

/** Writes one function for a graph. Classes and values are passed in, so no user's text reaches the source. */
class SourceWriter {
  private readonly names = new Map<unknown, string>();
  private readonly frames: Frame[] = [];
  private readonly lines: string[] = [];
  private readonly inlined = new Set<Node>();
  private variables = 0;
  private needsScope = false;

  constants(): unknown[] {
    return [...this.names.keys()].map((key) => (key === NEGATIVE_ZERO ? -0 : key));
  }

  write(root: Node): string {
    const { frames } = this;
    const interpreted = this.call(interpret, this.constant(root), 'context', this.constant(SYNC));
    const result = this.inline({ node: root, edge: undefined, consumer: undefined }, interpreted);
    const failure = this.call(unwind, 'error', this.constant(frames), 'at', 'context');
    const declarations = [...this.names.values()].map((name, i) => `${name} = constants[${i}]`);
    // V8 shares type feedback between functions with the same source, so each gets its own number.
    return `"use strict"; const ${declarations.join(', ')};
return function resolve${compilations++}(context) {
const store = context.scopeStore, disposes = context.disposesInstances;
${this.needsScope ? `if (store === undefined) return ${interpreted};` : ''}
let at = 0${Array.from({ length: this.variables }, (_, i) => `, v${i}`).join('')};
try {\n${this.lines.join('\n')}\nreturn ${result};\n} catch (error) { throw ${failure}; } };`;
  }

  private constant(value: unknown): string {
    return getOrAdd(this.names, Object.is(value, -0) ? NEGATIVE_ZERO : value, () => `c${this.names.size}`);
  }

  private call(callee: unknown, ...args: string[]): string {
    return `${this.constant(callee)}(${args.join(', ')})`;
  }

  /** Writes the code that gives the node's value, and returns the variable that holds it. */
  private inline(frame: Frame, interpreted: string): string {
    const { node, consumer } = frame;
    const at = this.frames.push(frame) - 1;
    const result = `v${this.variables++}`;
    const isCached = node.scope === 'request';
    const { instance, state } = slotSource('store', node.slot);
    if (isCached) {
      this.needsScope = true;
      this.inlined.add(node);
      this.lines.push(
        `if ((${result} = ${instance}) === undefined) {`,
        `if (${state} !== undefined) { at = ${this.frames.indexOf(consumer!)}; ${result} = ${interpreted}; }`,
        `else { ${state} = ${CREATING};`,
      );
    }
    const values = node.edges.map((edge) => this.dependency(edge, frame, at));
    this.lines.push(
      `at = ${at};`,
      ...node.creation.steps.map((step) => this.step(step, node, result, values)),
    );
    if (isCached)
      this.lines.push(`${instance} = ${result}; ${state} = ${this.constant(node.eagerEdges)}; } }`);
    return result;
  }

  private step(step: Step, node: Node, result: string, values: string[]): string {
    switch (step.kind) {
      case 'construct':
        return `${result} = new ${this.call(node.binding!.source, ...values.slice(0, node.creation.argumentCount))};`;
      case 'set-field': {
        const value = values[step.index];
        const keeps = this.call(keepsInitialiser, this.constant(node.edges[step.index]), 'context', value);
        return `if (!${keeps}) ${this.call(setMember, result, this.constant(step.member), value)};`;
      }
      case 'register-for-disposal': {
        // Each of these probes sees only one class, so it costs next to nothing.
        const probe = `(${result}[${this.constant(ASYNC_DISPOSE)}] ?? ${result}[${this.constant(DISPOSE)}]) !== undefined`;
        const register = this.call(registerConstructed, this.constant(node), 'context', result);
        return `if (disposes${node.creation.declaresDisposer ? '' : ` && ${probe}`}) ${register};`;
      }
      default:
        return `${result} = ${step.kind === 'collect' ? `[${values.join(', ')}]` : values[0]};`;
    }
  }

  private dependency(edge: Edge, consumer: Frame, at: number): string {
    const { to, isDirect } = edge;
    if (isDirect && isBuilt(to)) return this.constant(instanceAt(to.store!, to.slot));

    const interpreted = (): string =>
      this.call(interpretEdge, this.constant(edge), 'context', this.constant(SYNC));
    const isCompilable = isDirect && canInline(to) && !this.inlined.has(to);
    const isCached = isDirect && to.scope === 'request';
    if (isCompilable && this.frames.length < MAX_INLINED)
      return this.inline({ node: to, edge, consumer }, isCached ? interpreted() : '');

    const result = `v${this.variables++}`;
    const call = isCompilable ? this.call(runHotEdge, this.constant(edge), 'context') : interpreted();
    this.needsScope ||= isCached;
    const unlessCached = isCached
      ? `if ((${result} = ${slotSource('store', to.slot).instance}) === undefined) `
      : '';
    this.lines.push(`${unlessCached}{ at = ${at}; ${result} = ${call}; }`);
    return result;
  }
}

function runHotEdge(edge: Edge, context: ResolutionContext): unknown {
  try {
    return runHot(edge.to, context);
  } catch (error) {
    throw failureThrough(edge, error);
  }
}

/** Does what the interpreter does as an error passes up its stack: it empties the slots and builds the path. */
function unwind(error: unknown, frames: readonly Frame[], at: number, context: ResolutionContext): Fault {
  let failure = failureOf(frames[Math.max(at, 0)].node, error);
  for (let frame: Frame | undefined = frames[at]; frame; frame = frame.consumer) {
    if (frame.node.scope === 'request') setState(context.scopeStore!, frame.node.slot, undefined);
    if (frame.edge) failure = withPathThrough(frame.edge, failure);
  }
  return failure;
}

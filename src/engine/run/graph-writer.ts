import type { Fault } from '../../errors/fault';
import { failureOf, withPathThrough } from '../plan/failure-path';
import { injectionOf, isBuilt, neverWaits, type Edge, type Node } from '../plan/node';
import { CREATING, instanceAt, setState, slotSource, type Store } from '../store/instances';
import { hasExpression, StepWriter } from './step-writer';

/** A function inlines at most this many transients, and a node with more edges than this is interpreted. */
const MAX_SIZE = 100;

/** The functions of the interpreter to which generated code leaves all that is not the usual case. */
export type Runtime = Record<'run' | 'runEdge' | 'waitForDependencies' | 'isPending', unknown>;

/** Among the constants of a function, this stands for the generated function of another node. */
export class FunctionOf {
  readonly #isReference = true;

  constructor(readonly node: Node) {}

  /** Unlike `instanceof`, this check cannot trigger the traps of a user's proxy. */
  static is(value: unknown): value is FunctionOf {
    return typeof value === 'object' && value !== null && #isReference in value;
  }
}

/** Says whether the node can have a function of its own. Its steps never wait, and so need no `PendingCreation`. */
export function isDirect(node: Node): boolean {
  const { caching, edges, creation } = node;
  const { steps, mayWait } = creation;
  const isRepeated = caching === 'transient' || caching === 'request';
  const hasCode = steps.length > 0 && steps.every((step) => hasExpression(step, node));
  return isRepeated && hasCode && !mayWait && edges.length <= MAX_SIZE;
}

/** Writes the function of one node: calls for its dependencies, and then its steps. */
export class GraphWriter extends StepWriter {
  readonly graphFunction: string;

  private readonly lines: string[] = [];
  /** The generated code keeps an index into this list in `at`, so that an error knows the edges that led to it. */
  private readonly paths: (readonly Edge[])[] = [[]];
  private readonly inlined = new Set<Node>();

  constructor(
    node: Node,
    private readonly runtime: Runtime,
  ) {
    super();
    const { lines } = this;
    const self = this.constant(node);
    const isCached = node.caching === 'request';
    const { instance, state } = slotSource('store', node.slot);
    const values = this.dependencies(node, []);
    const pending = node.edges.flatMap(({ dependency, to }, i) =>
      dependency.defer || neverWaits(to) ? [] : this.call(runtime.isPending, values[i]),
    );
    if (pending.length > 0) {
      const wait = this.call(runtime.waitForDependencies, self, 'context', 'mode', `[${values.join()}]`);
      lines.push(`at = 0; if (mode.canWait && (${pending.join(' || ')})) return ${wait};`);
    }
    const result = this.steps(node, values, 0);
    if (isCached) lines.push(`${instance} = ${result}; ${state} = ${this.constant(injectionOf(node))};`);
    const begin = `if (store === undefined || ${state} !== undefined) return ${this.call(runtime.run, self, 'context', 'mode')};
${state} = ${CREATING}; context = context.scope;`;
    const failure = this.call(unwind, 'error', self, `${this.constant(this.paths)}[at]`, 'store');
    this.graphFunction = `(context, mode) => { const store = context.scopeStore; ${isCached ? begin : ''}
let at = 0; try {\n${lines.join('\n')} return ${result}; } catch (error) { throw ${failure}; } }`;
  }

  /** Writes the code that resolves a node's dependencies, and gives the names that hold their values. */
  private dependencies(node: Node, path: readonly Edge[]): string[] {
    const at = this.paths.push(path) - 1;
    return node.edges.map((edge) => {
      const { to } = edge;
      if (edge.isDirect && isBuilt(to)) return this.constant(instanceAt(to.store!, to.slot));
      const isCompiled = edge.isDirect && isDirect(to);
      const longerPath = [...path, edge];
      if (isCompiled && this.canInline(to)) {
        this.inlined.add(to);
        return this.steps(to, this.dependencies(to, longerPath), this.paths.push(longerPath) - 1);
      }
      const call = isCompiled
        ? `(at = ${this.paths.push(longerPath) - 1}, ${this.call(new FunctionOf(to), 'context', 'mode')})`
        : `(at = ${at}, ${this.call(this.runtime.runEdge, this.constant(edge), 'context', 'mode')})`;
      const isCached = edge.isDirect && to.caching === 'request';
      return this.variable(isCached ? `${slotSource('store?.', to.slot).instance} ?? ${call}` : call);
    });
  }

  /** Inlining a node only once keeps a heavily shared graph from unfolding into a tree. */
  private canInline(node: Node): boolean {
    return (
      this.inlined.size < MAX_SIZE &&
      !this.inlined.has(node) &&
      node.caching === 'transient' &&
      neverWaits(node)
    );
  }

  /** Only the first of these steps has a result, which is the instance. */
  private steps(node: Node, values: string[], at: number): string {
    const [first, ...rest] = node.creation.steps;
    this.lines.push(`at = ${at};`);
    const instance = this.variable(this.expression(first, node, values, '', ''));
    for (const step of rest) this.lines.push(`${this.expression(step, node, values, instance, instance)};`);
    return instance;
  }

  private variable(expression: string): string {
    const name = `v${this.lines.length}`;
    this.lines.push(`const ${name} = ${expression};`);
    return name;
  }
}

/** Does what the interpreter does as an error passes up its stack: it empties the slot and builds the path. */
function unwind(error: unknown, node: Node, path: readonly Edge[], store: Store): Fault {
  if (node.caching === 'request') setState(store, node.slot, undefined);
  return path.reduceRight(
    (inner, edge) => withPathThrough(edge, inner),
    failureOf(path.at(-1)?.to ?? node, error),
  );
}

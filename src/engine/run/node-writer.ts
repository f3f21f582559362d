import type { Fault } from '../../errors/fault';
import { running } from '../../support/running';
import { interceptInstance } from '../intercept/methods';
import { inertSource, register } from '../life/life';
import { failureOf, withPathThrough } from '../plan/failure-path';
import { isBuilt, neverWaits, type Edge, type Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { callMember } from '../reflect/members';
import { CREATING, instanceAt, setState, slotSource, stateAt, type Store } from '../store/instances';
import { checkedInterceptor, mustAwait } from './steps';

/** A function inlines at most this many transients, and a node with more edges than this is interpreted. */
export const MAX_SIZE = 100;

/** The functions of the interpreter to which generated code leaves all that is not the usual case. */
export type Runtime = Record<'run' | 'runEdge' | 'handOver' | 'isPending', unknown>;

/** Says whether all of the node's steps can be written. Only the first of such steps has a result. */
export function hasCode({ creation, edges, store }: Node): boolean {
  const isWritable = (step: Step): boolean =>
    step.kind === 'set-field'
      ? !step.member.access && !edges[step.index].dependency.optional
      : !['intercept-result', 'activate', 'ask-foreign-parent'].includes(step.kind);
  return (
    !store &&
    !creation.recovery &&
    edges.length <= MAX_SIZE &&
    !!creation.steps[0] &&
    creation.steps.every(isWritable)
  );
}

/** A resolver belongs to a `PendingCreation`, so a factory that takes one cannot run without. */
function isDirect(node: Node): boolean {
  const [first] = node.creation.steps;
  return hasCode(node) && node.caching !== 'call' && !(first.kind === 'call-factory' && first.takesResolver);
}

/**
 * Writes two functions for a node. Both run its steps as direct calls of users' code, which V8 can inline. The first
 * resolves the dependencies too, and makes no `PendingCreation` until it must wait. The second serves one that exists.
 * Classes, keys and values are passed in as constants, so no user's text reaches the source.
 */
export class NodeWriter {
  readonly constants: unknown[] = [];

  #lines: string[] = [];
  /** The generated code keeps an index into this list in `at`, so that an error knows the edges that led to it. */
  readonly #paths: (readonly Edge[])[] = [[]];
  readonly #inlined = new Set<Node>();

  constructor(
    private readonly runtime: Runtime,
    private readonly maxInlined: number,
    private readonly functionOf: (node: Node) => unknown,
  ) {}

  /** Gives the body of a function that takes the constants, and gives the two functions. */
  write(node: Node): string {
    const instance = this.#steps(
      node,
      node.edges.map((_, i) => `values[${i}]`),
      'creation',
    );
    const steps = `${this.#lines.splice(0).join('\n')} return ${instance};`;
    const graph = isDirect(node) ? this.#graphFunction(node) : 'null';
    return `const [${this.constants.map((_, i) => `c${i}`).join()}] = constants;
return [${graph}, (context, mode, values, creation) => { ${steps} }];`;
  }

  #graphFunction(node: Node): string {
    const { runtime } = this;
    const lines = this.#lines;
    const { mayWait, asyncPart } = node.creation;
    const self = this.#constant(node);
    const isCached = node.caching === 'request';
    const { instance, state } = slotSource('store', node.slot);
    const values = this.#dependencies(node, []);
    const pending = node.edges.flatMap(({ dependency, to }, i) => {
      if (dependency.defer || neverWaits(to)) return [];
      const isEmpty = `${slotSource('store', to.slot).instance} === undefined && ${values[i]} !== undefined`;
      return to.caching === 'request' && !dependency.optional
        ? isEmpty
        : this.#call(runtime.isPending, values[i]);
    });
    const handOver = this.#call(runtime.handOver, self, `context, mode, [${values.join()}]`);
    lines.push('at = 0;');
    if (pending.length > 0) lines.push(`if (mode.canWait && (${pending.join(' || ')})) return ${handOver};`);
    const result = this.#steps(node, values, 'undefined');
    if (isCached) lines.push(`${instance} = ${result}; ${state} = ${self};`);

    // Inside another creation, a factory or a hook may close a cycle, which only the records of both can show.
    const unusual = [
      isCached ? `store === undefined || ${state} !== undefined` : 'false',
      mayWait && `${this.#constant(running)}.creation !== undefined`,
      asyncPart && '!mode.canWait',
    ];
    return `(context, mode) => { const store = context.scopeStore;
if (${unusual.filter(Boolean).join(' || ')}) return ${this.#call(runtime.run, self, 'context, mode, true')};
${isCached ? `${state} = ${CREATING}; context = context.scope;` : ''} let at = 0;
try {\n${lines.join('\n')} return ${result}; }
catch (error) { throw ${this.#call(unwind, 'error', self, `${this.#constant(this.#paths)}[at]`, 'store')}; } }`;
  }

  /** Writes the code that resolves a node's dependencies, and gives the names that hold their values. */
  #dependencies(node: Node, path: readonly Edge[]): string[] {
    const at = this.#paths.push(path) - 1;
    return node.edges.map((edge) => {
      const { to } = edge;
      if (edge.isDirect && isBuilt(to)) return this.#constant(instanceAt(to.store!, to.slot));
      if (edge.dependency.defer === 'getter') return this.#variable(`context.defer(${this.#constant(edge)})`);
      const hasFunction = edge.isDirect && isDirect(to);
      const longerPath = [...path, edge];
      const place = `at = ${hasFunction ? this.#paths.push(longerPath) - 1 : at}`;
      // Inlining a node only once keeps a heavily shared graph from unfolding into a tree.
      const hasRoom = this.#inlined.size < this.maxInlined && !this.#inlined.has(to);
      if (hasFunction && hasRoom && to.caching === 'transient' && neverWaits(to)) {
        this.#inlined.add(to);
        const values = this.#dependencies(to, longerPath);
        this.#lines.push(`${place};`);
        return this.#steps(to, values, 'undefined');
      }
      const call = hasFunction
        ? this.#call(this.functionOf(to), 'context, mode')
        : this.#call(this.runtime.runEdge, this.#constant(edge), 'context, mode');
      const cached =
        edge.isDirect && to.caching === 'request' ? `${slotSource('store?.', to.slot).instance} ?? ` : '';
      return this.#variable(`${cached}(${place}, ${call})`);
    });
  }

  /** Writes what `runStep` does for each step, and gives the name that holds the instance. */
  #steps(node: Node, values: string[], creation: string): string {
    let instance = '';
    node.creation.steps.forEach((step, index) => {
      const known = 'name' in step && this.#variable(`${this.#constant(running)}.requests.length`);
      const result = this.#variable(this.#expression(step, node, values, instance));
      const state = `context, mode, [${values.join()}], ${creation}, ${index}, ${result}, ${known}, ${instance}`;
      if (known)
        this.#lines.push(
          `if (${this.#call(mustAwait, this.#constant(step), result)}) return ${this.#call(this.runtime.handOver, this.#constant(node), state)};`,
        );
      instance ||= result;
    });
    return instance;
  }

  #expression(step: Step, node: Node, values: string[], instance: string): string {
    const args = values.slice(0, node.creation.argumentCount);
    switch (step.kind) {
      case 'call-factory':
        return this.#call(step.factory, ...(step.takesResolver ? ['context.resolverFor(creation)'] : args));
      case 'compute':
        return this.#call(step.compute, `[${values.join()}], context`);
      case 'set-field':
        return `${instance}[${this.#constant(step.member.key)}] = ${values[step.index]}`;
      case 'call-method': {
        const list = values.slice(step.from, step.to).join();
        return step.member.access
          ? this.#call(callMember, instance, this.#constant(step.member), `[${list}]`)
          : `${instance}[${this.#constant(step.member.key)}](${list})`;
      }
      case 'intercept-methods': {
        const interceptors = values
          .slice(step.from)
          .map((value, i) =>
            this.#call(checkedInterceptor, value, this.#constant(node.edges[step.from + i])),
          );
        return this.#call(
          interceptInstance,
          instance,
          this.#constant(step.interception),
          `[${interceptors.join()}]`,
        );
      }
      case 'register': {
        const isObject =
          node.kind === 'class' ? '' : `typeof ${instance} === 'object' && ${instance} !== null && `;
        const isInert = isObject + inertSource(instance, node.cache, (value) => this.#constant(value));
        const call = this.#call(
          register,
          this.#constant(node),
          'context',
          instance,
          instance,
          values[step.wrapped] ?? '',
        );
        return `context.disposesInstances && !(${node.binding!.onDispose ? 'false' : isInert}) && ${call}`;
      }
      default:
        return `new ${this.#call(node.binding!.source, ...args)}`;
    }
  }

  #variable(expression: string): string {
    const name = `v${this.#lines.length}`;
    this.#lines.push(`const ${name} = ${expression};`);
    return name;
  }

  #constant(value: unknown): string {
    const known = this.constants.findIndex((each) => Object.is(each, value));
    return `c${known < 0 ? this.constants.push(value) - 1 : known}`;
  }

  #call(callee: unknown, ...args: string[]): string {
    return `${this.#constant(callee)}(${args.join()})`;
  }
}

/** Does what the interpreter does as an error passes up its stack: it empties the slot and builds the path. */
function unwind(error: unknown, node: Node, path: readonly Edge[], store: Store): Fault {
  if (node.caching === 'request' && stateAt(store, node.slot) === CREATING)
    setState(store, node.slot, undefined);
  return path.reduceRight(
    (inner, edge) => withPathThrough(edge, inner),
    failureOf(path.at(-1)?.to ?? node, error),
  );
}

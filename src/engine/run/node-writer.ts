import { DISPOSAL_KEYS } from '../life/disposers';
import { registerInstance } from '../life/registration';
import type { Fault } from '../../errors/fault';
import { interceptInstance } from '../intercept/methods';
import { failureOf, withPathThrough } from '../plan/failure-path';
import { neverWaits, isBuilt, type Edge, type Node } from '../plan/node';
import { CONSTRUCT_ONLY, type Step } from '../plan/steps';
import { CREATING, instanceAt, setState, slotSource, type Store } from '../store/instances';
import { interpret, interpretEdge, waitForDependencies } from './interpret';
import { PendingCreation } from './pending-creation';
import { applyResult, checkedInterceptor, hasResult, mustAwait, runStep } from './steps';

/** A function inlines at most this many transients, and a node with more edges than this is interpreted. */
const MAX_SIZE = 100;

/** Among the constants of a function, this stands for the generated function of another node. */
export class FunctionOf {
  readonly #isReference = true;

  constructor(readonly node: Node) {}

  /** Unlike `instanceof`, this check cannot trigger the traps of a user's proxy. */
  static is(value: unknown): value is FunctionOf {
    return typeof value === 'object' && value !== null && #isReference in value;
  }
}

/** A singleton is created only once, so compiling it would gain nothing. */
export function canCompile({ store, edges, binding }: Node): boolean {
  return store === undefined && edges.length <= MAX_SIZE && (edges.length > 0 || binding?.creates === true);
}

/**
 * Writes the function of one node: calls for its dependencies, then its steps as direct calls of users' code.
 * Classes, keys and values are passed in as constants, so no user's text reaches the source.
 */
export class NodeWriter {
  readonly constants: unknown[] = [];
  /** This is a function that takes the constants, and gives the node's function. */
  readonly source: string;

  private readonly lines: string[] = [];
  /** The generated code keeps an index into this list in `at`, so that an error knows the edges that led to it. */
  private readonly paths: (readonly Edge[])[] = [[]];
  private readonly inlined = new Set<Node>();
  private variables = 0;

  constructor(
    private readonly node: Node,
    private readonly hasMiddleware: boolean,
  ) {
    const body = this.needsNoCreation(node) ? this.directFunction() : this.creationFunction();
    const names = this.constants.map((_, i) => `c${i} = constants[${i}]`);
    this.source = `(constants) => { const ${names.join(', ')};\n${body} }`;
  }

  /** Steps that never wait and that no middleware sees can run with no `PendingCreation`. */
  private needsNoCreation(node: Node): boolean {
    const { steps, mayWait } = node.creation;
    return !this.hasMiddleware && !mayWait && steps.every((step) => hasExpression(step, node));
  }

  private directFunction(): string {
    const { node } = this;
    const isCached = node.caching === 'request';
    const { instance, state } = slotSource('store', node.slot);
    const values = this.dependencies(node, []);
    const pending = node.edges.flatMap(({ dependency, to }, i) =>
      dependency.defer || neverWaits(to) ? [] : this.isPending(to, values[i]),
    );
    if (pending.length > 0) {
      const wait = this.call(
        waitForDependencies,
        this.constant(node),
        'context',
        'mode',
        `[${values.join(', ')}]`,
        'steps',
      );
      this.lines.push(`at = 0; if (mode.canWait && (${pending.join(' || ')})) return ${wait};`);
    }
    const result = this.plainSteps(node, values, 0);
    const interpreted = this.call(interpret, this.constant(node), 'context', 'mode');
    const before = `if (store === undefined || ${state} !== undefined) return ${interpreted}; ${state} = ${CREATING};`;
    const after = `${instance} = ${result}; ${state} = ${this.constant(node.eagerEdges)};`;
    this.lines.push(`${isCached ? after : ''} return ${result};`);
    return `${pending.length > 0 ? this.stepsFunction() : ''}
return (context, mode) => {\n${this.body(isCached ? before : '', isCached ? 'store' : 'undefined')} };`;
  }

  private isPending({ caching, slot }: Node, value: string): string {
    const check = this.call(PendingCreation.is, value);
    return caching === 'request'
      ? `(${slotSource('store?.', slot).instance} === undefined && ${check})`
      : check;
  }

  /** The interpreter still fills the slot, applies middleware and waits. Only the calls of users' code are direct. */
  private creationFunction(): string {
    const { node } = this;
    const values = this.dependencies(node, []);
    const hasSteps = node.creation.recovery === undefined;
    this.lines.push(`at = 0; return creation.run([${values.join(', ')}]${hasSteps ? ', steps' : ''});`);
    return `${hasSteps ? this.stepsFunction() : ''}
const create = (creation) => { const { context, mode } = creation;\n${this.body('', 'undefined')} };
return (context, mode) => ${this.call(interpret, this.constant(node), 'context', 'mode', 'create')};`;
  }

  /** Writes the steps for a `PendingCreation` whose values are ready. It takes over again at the first promise. */
  private stepsFunction(): string {
    const { node } = this;
    const values = node.edges.map((_, i) => `values[${i}]`);
    const lines = node.creation.steps.map((step, index) => {
      const name = this.constant(step);
      const result = hasExpression(step, node)
        ? this.expression(step, node, values, 'creation.instance', 'creation.original')
        : this.call(runStep, name, 'creation');
      const wait =
        'name' in step
          ? `if (${this.call(mustAwait, name, 'result')}) return creation.continueAfter(${index}, result);`
          : '';
      return `result = ${result}; ${wait} ${hasResult(step) ? this.call(applyResult, name, 'creation', 'result') : ''};`;
    });
    return `const steps = (creation) => { const { context, values } = creation; let result;\n${lines.join('\n')}\nreturn true; };`;
  }

  private body(before: string, storeToEmpty: string): string {
    const failure = this.call(
      unwind,
      'error',
      this.constant(this.node),
      `${this.constant(this.paths)}[at]`,
      storeToEmpty,
    );
    return `const store = context.scopeStore; ${before}
let at = 0; try {\n${this.lines.join('\n')}\n} catch (error) { throw ${failure}; }`;
  }

  /** Writes the code that resolves a node's dependencies, and gives the names that hold their values. */
  private dependencies(node: Node, path: readonly Edge[]): string[] {
    const at = this.paths.push(path) - 1;
    return node.edges.map((edge) => {
      const { to } = edge;
      if (edge.isDirect && isBuilt(to)) return this.constant(instanceAt(to.store!, to.slot));
      if (edge.dependency.defer === 'getter') return this.variable(`context.defer(${this.constant(edge)})`);
      const isCompiled = edge.isDirect && canCompile(to);
      const longerPath = [...path, edge];
      if (isCompiled && this.canInline(to)) {
        this.inlined.add(to);
        return this.plainSteps(to, this.dependencies(to, longerPath), this.paths.push(longerPath) - 1);
      }
      const call = isCompiled
        ? `(at = ${this.paths.push(longerPath) - 1}, ${this.call(new FunctionOf(to), 'context', 'mode')})`
        : `(at = ${at}, ${this.call(interpretEdge, this.constant(edge), 'context', 'mode')})`;
      const isCached = edge.isDirect && to.caching === 'request';
      return this.variable(isCached ? `${slotSource('store?.', to.slot).instance} ?? ${call}` : call);
    });
  }

  /** Inlining a node only once keeps a heavily shared graph from unfolding into a tree. */
  private canInline(node: Node): boolean {
    const hasRoom = this.inlined.size < MAX_SIZE && !this.inlined.has(node);
    return hasRoom && node.caching === 'transient' && this.needsNoCreation(node) && neverWaits(node);
  }

  /** Only the first of these steps has a result, which is the instance. */
  private plainSteps(node: Node, values: string[], at: number): string {
    const [first, ...rest] = node.creation.steps;
    this.lines.push(`at = ${at};`);
    const instance = this.variable(this.expression(first, node, values, '', ''));
    for (const step of rest) this.lines.push(`${this.expression(step, node, values, instance, instance)};`);
    return instance;
  }

  /** Gives the code that does what `runStep` does, for a step that `hasExpression`. */
  private expression(step: Step, node: Node, values: string[], instance: string, original: string): string {
    const args = values.slice(0, node.creation.argumentCount);
    const member = (key: unknown): string => `${instance}[${this.constant(key)}]`;
    switch (step.kind) {
      case 'construct':
        return `new ${this.call(node.binding!.source, ...args)}`;
      case 'call-factory':
        return this.call(step.factory, ...(step.takesResolver ? ['context.resolverFor(creation)'] : args));
      case 'set-field':
        return `${member(step.member.key)} = ${values[step.index]}`;
      case 'intercept-methods': {
        const interceptors = values
          .slice(step.from)
          .map((value, i) => this.call(checkedInterceptor, value, this.constant(node.edges[step.from + i])));
        return this.call(
          interceptInstance,
          instance,
          this.constant(step.interception),
          `[${interceptors.join(', ')}]`,
        );
      }
      case 'call-method':
        return `${member(step.member.key)}(${values.slice(step.from, step.to).join(', ')})`;
      case 'register-for-disposal':
        return `context.disposesInstances && ${this.mayHaveDisposer(node, instance)} && ${this.call(registerInstance, this.constant(node), 'context', instance, original)}`;
      case 'forward':
        return values[0];
      default:
        return `[${values.join(', ')}]`;
    }
  }

  /** Each of these checks sees only one class, so V8 reduces it to next to nothing. */
  private mayHaveDisposer({ kind, binding, creation }: Node, instance: string): string {
    if (kind !== 'class' || creation.declaresDisposer || binding!.onActivation) return 'true';
    const checks = DISPOSAL_KEYS.map((symbol) => `${this.constant(symbol)} in ${instance}`);
    // A constructor may return an instance of another class, which may have a `@PreDestroy` method.
    if (creation.steps !== CONSTRUCT_ONLY)
      checks.push(
        `${this.call(Object.getPrototypeOf, instance)} !== ${this.constant(binding!.source)}.prototype`,
      );
    return `(${checks.join(' || ')})`;
  }

  private variable(expression: string): string {
    this.lines.push(`const v${this.variables} = ${expression};`);
    return `v${this.variables++}`;
  }

  private constant(value: unknown): string {
    const known = this.constants.findIndex((each) => Object.is(each, value));
    return `c${known < 0 ? this.constants.push(value) - 1 : known}`;
  }

  private call(callee: unknown, ...args: string[]): string {
    return `${this.constant(callee)}(${args.join(', ')})`;
  }
}

const STEPS_WITH_EXPRESSION = [
  'construct',
  'call-factory',
  'intercept-methods',
  'register-for-disposal',
  'forward',
  'collect',
];

/** Says whether the step has an expression of its own. Generated code leaves the other steps to `runStep`. */
function hasExpression(step: Step, { edges }: Node): boolean {
  if (step.kind === 'set-field') return !step.member.access && !edges[step.index].dependency.optional;
  return step.kind === 'call-method' ? !step.member.access : STEPS_WITH_EXPRESSION.includes(step.kind);
}

/** Does what the interpreter does as an error passes up its stack: it empties the slot and builds the path. */
function unwind(error: unknown, node: Node, path: readonly Edge[], store: Store | undefined): Fault {
  if (store) setState(store, node.slot, undefined);
  return path.reduceRight(
    (inner, edge) => withPathThrough(edge, inner),
    failureOf(path.at(-1)?.to ?? node, error),
  );
}

import { isNamed, namedToken } from '../../../decorators/named';
import type { Token } from '../../../decorators/tokens';
import { Binding } from '../bind/binding';
import { fault, type Problem } from '../../errors/fault';
import type { Specialiser } from '../plan/extensions';
import { Edge, link, Node, nodeOver, targetsOf } from '../plan/node';
import type { Step } from '../plan/steps';
import { PlannedDependency } from '../reflect/dependency';
import { NONE } from '../../support/collections';
import { postOrder } from '../../support/graph';
import { argumentNode, failingPlan, inHoldersScope, oncePerCall, pointNode, type Site } from './copies';
import {
  argumentTokens,
  declaredEdges,
  dependsOnSite,
  isOnEagerCycle,
  lacksArgument,
  mayCreateInScope,
  Memo,
  needsArgument,
  passesOn,
} from './declared-graph';
import { isAnyNamed, partsForName } from './names';
import { argumentOutlivesCall, needsName, pointNeedsTransient, pointNotDeclared } from './problems';

/**
 * The circumstances in which a node is asked for. The plan has one node for each provider, and this file copies
 * that node for the circumstances that change its value. The run then has nothing left to decide.
 */
export interface Usage {
  readonly site: Site;
  /** These tokens are given by the calls of factories that enclose the node. */
  readonly args: readonly Token[];
  /** This is true if the node runs in the context of such a call. */
  readonly inCall: boolean;
  /** Inside `props`, this is what `INJECTION_POINT` gives, or the node that may not ask for it. */
  readonly point?: Site | Node | undefined;
}

const NOWHERE: Site = {};

const copies = /* @__PURE__ */ new Memo<Node>();
const indirections = new WeakMap<Node, Node>();
const argumentNodes = /* @__PURE__ */ new Memo<Node>();
const usages = new WeakMap<Node, Usage>();
/** These steps refuse a request for `anyNamed(token)` itself. */
const refusals = new WeakSet<Step>();
/** Linking copies from a queue keeps the stack flat, and lets cycles close. */
const unlinked: [copy: Node, original: Node][] = [];

export const specialiser: Specialiser = {
  finish(start) {
    if (declaredEdges.has(start)) return;
    const isNew = (node: Node): boolean => !declaredEdges.has(node);
    const nodes = postOrder([start], (node) => targetsOf(node).filter(isNew));
    for (const node of nodes) declaredEdges.set(node, node.edges);
    for (const node of nodes) {
      const edges = redirectedEdges(node, node);
      if (edges.some((edge, i) => edge !== node.edges[i])) link(node, edges);
      if (isAnyNamed(node.token) && node.binding) refuseRequests(node, node.token.anyNameOf);
    }
    linkCopies();
  },

  forRequest(node, token, consumer) {
    if (!isNamed(token) && !consumer) return node;
    return specialised(node, { site: siteOf(consumer?.token, token), args: NONE, inCall: false });
  },

  withoutIncomplete(roots, others) {
    // Some roots were planned before the first token that needs this file.
    for (const root of roots) this.finish(root);
    const given = new Map<Binding | undefined, readonly Token[]>();
    for (const node of postOrder([...roots, ...others], targetsOf)) {
      const { args } = usageOf(node);
      if (args.length > 0 && node.binding)
        given.set(node.binding, [...(given.get(node.binding) ?? NONE), ...args]);
    }
    return roots.filter((root) => !given.has(root.binding) || !lacksArgument(root, given.get(root.binding)!));
  },
};

export function siteOf(consumer: Token | undefined, token: Token): Site {
  return { consumer, named: isNamed(token) ? token : undefined };
}

export function usageOf(node: Node): Usage {
  return usages.get(node) ?? { site: siteOf(undefined, node.token), args: NONE, inCall: false };
}

/** Gives the linked node that stands for one of the plan's nodes. */
export function specialised(node: Node, usage: Usage): Node {
  const copy = copyFor(node, usage);
  linkCopies();
  return copy;
}

/** Gives the node for what an instance asks for at run time during a call of a factory, or after it. */
export function targetInCall(node: Node, token: Token, all: boolean, usage: Usage): Node {
  const target = targetFor(node, token, all, usage);
  linkCopies();
  if (target instanceof Node) return target;
  throw fault(target, node).toError();
}

function linkCopies(): void {
  for (let next = unlinked.pop(); next; next = unlinked.pop()) link(next[0], redirectedEdges(...next));
}

function refuseRequests(node: Node, base: Token): void {
  const [refusal] = failingPlan(node.token, needsName(base)).steps;
  refusals.add(refusal);
  Object.assign(node, { creation: { ...node.creation, steps: [refusal, ...ownSteps(node)] } });
}

function ownSteps({ creation: { steps } }: Node): readonly Step[] {
  return refusals.has(steps[0]) ? steps.slice(1) : steps;
}

function redirectedEdges(from: Node, original: Node): Edge[] {
  const usage = usageOf(from);
  const taken = argumentTokens.get(original);
  const args = taken ? [...new Set([...usage.args, ...taken])] : usage.args;
  const mayReadPoint = original.caching === 'transient' || isAnyNamed(original.token);
  const point = usage.point ?? (mayReadPoint ? usage.site : original);

  return declaredEdges.get(original)!.map((edge) => {
    const { dependency, to } = edge;
    const { token, all, defer } = dependency;
    const own = siteOf(from.token, token);
    const site = passesOn(edge)
      ? { consumer: usage.site.consumer, named: own.named ?? usage.site.named }
      : own;
    const inCall = taken !== undefined || (usage.inCall && defer !== 'getter');

    let target: Node | Problem;
    if (to.kind === 'injection-point' && !args.includes(token)) target = pointFor(edge, point);
    else if (isAnyNamed(to.token) && !site.named && !isAnyNamed(from.token))
      target = needsName(to.token.anyNameOf);
    else target = targetFor(to, taken ? undefined : token, all, { site, args, inCall, point });

    if (target instanceof Node)
      return target === to && from === original ? edge : new Edge(from, dependency, target);
    // The edge keeps its token and target, so that a change of either drops the node.
    const unknown = { owner: from.token, problem: target };
    return new Edge(from, new PlannedDependency(token, dependency.site, dependency, unknown), to);
  });
}

function pointFor({ dependency, to }: Edge, point: Site | Node): Node | Problem {
  if (dependency.defer) return pointNotDeclared();
  return point instanceof Node ? pointNeedsTransient(point.token, point.lifetime) : pointNode(to, point);
}

function targetFor(node: Node, token: Token | undefined, all: boolean, usage: Usage): Node | Problem {
  if (token !== undefined && usage.args.includes(token)) {
    const argument = (argumentNodes.at(token).value ??= argumentNode(token));
    return all ? (argumentNodes.at(token, all).value ??= nodeOver('list', token, [argument])) : argument;
  }
  const args = usage.args.filter((each) => needsArgument(node, each));
  const { lifetime } = node;
  if (args.length > 0 && (lifetime === 'request' || lifetime === 'container'))
    return argumentOutlivesCall(node.token, lifetime, args[0]);

  const copy = copyFor(node, usage);
  // Validation does not look for cycles through an indirection, so the members of one are linked directly.
  const isPerCall = args.length > 0 && lifetime === 'singleton' && !isOnEagerCycle(node);
  if (!isPerCall && !(usage.inCall && lifetime === 'request' && node.binding?.creates)) return copy;
  if (!indirections.has(copy))
    indirections.set(copy, isPerCall ? oncePerCall(copy, args) : inHoldersScope(copy));
  return indirections.get(copy)!;
}

/** Keeps only the circumstances that matter to the node, so that as many consumers as possible share a copy. */
function relevantUsage(node: Node, usage: Usage): Usage {
  const args = usage.args.filter((each) => needsArgument(node, each));
  const inCall = args.length > 0 || (usage.inCall && mayCreateInScope(node));
  if (!dependsOnSite(node))
    return {
      site: isAnyNamed(node.token) && node.kind !== 'value' ? { named: usage.site.named } : NOWHERE,
      args,
      inCall,
    };
  // The name that `props` is asked with is not the name of its properties.
  if (node.kind === 'props')
    return { site: { consumer: usage.site.consumer }, args, inCall, point: usage.point };
  return { site: usage.site, args, inCall };
}

function copyFor(node: Node, asked: Usage): Node {
  const usage = relevantUsage(node, asked);
  const { site, args, inCall, point } = usage;
  const { consumer, named = node.token } = site;
  if (!inCall && !point && consumer === undefined && named === node.token) return node;

  const pointKeys = point instanceof Node ? [point, point] : [point?.named, point?.consumer];
  const memo = copies.at(node, named, consumer, ...pointKeys, inCall, ...args);
  if (memo.value) return memo.value;

  let { token } = node;
  let parts: Partial<Node> = {};
  if (isAnyNamed(token) && site.named) {
    const base = { ...node, creation: { ...node.creation, steps: ownSteps(node) } };
    const nameToken = (token = namedToken(token.anyNameOf, site.named.qualifier));
    parts = { creation: base.creation, ...partsForName(base, nameToken) };
  }
  // A lazy proxy or a getter names its consumer by this binding.
  if (!node.binding && consumer !== undefined)
    parts = { ...parts, binding: new Binding(consumer, 'alias', undefined, undefined, 0, false) };
  if (args.length > 0) parts = { ...parts, lifetime: 'transient', store: undefined };

  // A copy that needs arguments is a provider in its own right, and is drawn as one.
  const origin = args.length === 0 || token !== node.token ? node : undefined;
  const copy = (memo.value = new Node(node.kind, token, { ...node, ...parts, origin }));
  usages.set(copy, usage);
  unlinked.push([copy, node]);
  return copy;
}

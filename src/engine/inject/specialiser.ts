// The plan has one node for each provider. The value of some depends on who asks, by which name, or with which
// arguments of a factory. This file makes a copy of such a node for each usage, and of the nodes that lead to it.
// The declared nodes stay as they are, and the run has nothing left to decide.
import { isNamed, namedToken } from '../../../decorators/named';
import { displayName, type Token } from '../../../decorators/tokens';
import { Fault, fault, type Problem } from '../../errors/fault';
import { NONE } from '../../support/collections';
import { postOrder } from '../../support/graph';
import { Memo } from '../../support/memo';
import type { Binding } from '../bind/binding';
import { computePlan, type CreationPlan } from '../plan/creation-plan';
import type { Linker, Specialiser } from '../plan/extensions';
import { Edge, link, Node, nodeOver, targetsOf, type Site, type Usage } from '../plan/node';
import { PlannedDependency } from '../reflect/dependency';
import type { ResolutionContext } from '../run/context';
import { dependsOnSite, lacksDependency, needsArgument, needsCopy, passesOn } from './declared-graph';
import { isAnyNamed, partsForName } from './names';
import {
  argumentOutlivesCall,
  needsName,
  pointNeedsTransient,
  pointNotDeclared,
  tooManyVariants,
} from './problems';

/** Nested factories can give a node any subset of their arguments, so the number of such lists needs a limit. */
const MAX_ARGUMENT_LISTS = 256;

const NOWHERE: Site = {};

/** A copy for no usage in particular is kept with its node, so that children share it as they share the node. */
const plainCopies = new WeakMap<Node, Node>();

export const specialiser: Specialiser = {
  forRequest(plan, node, token, all, consumer, args = NONE) {
    if (args.length === 0 && !needsCopy(node)) return node;
    const plain = args.length === 0 && !consumer && !isNamed(token) && plainCopies.get(node);
    if (plain) return plain;
    const copier = new Copier(plan);
    const target = copier.targetFor(node, token, all, { site: siteOf(consumer, token), args });
    if (isProblem(target)) throw fault(target, node).toError();
    copier.linkCopies();
    return target;
  },

  withoutIncomplete(roots, others) {
    if (!roots.some(lacksDependency())) return roots;
    const given = new Map<Binding | undefined, readonly Token[]>();
    for (const { usage, binding } of postOrder([...roots, ...others()], targetsOf))
      if (binding && usage?.args.length) given.set(binding, [...(given.get(binding) ?? NONE), ...usage.args]);
    return roots.filter(
      (root) => !given.has(root.binding) || !lacksDependency(given.get(root.binding))(root),
    );
  },
};

/** Makes the copies for one request. Linking them from a queue keeps the stack flat, and lets cycles close. */
class Copier {
  readonly #unlinked: [copy: Node, original: Node][] = [];

  constructor(private readonly plan: Linker) {}

  linkCopies(): void {
    for (let next; (next = this.#unlinked.pop());) link(next[0], this.#edgesOf(...next));
  }

  /** Gives what a dependency on `token` gets in place of `node`. A factory's own target has no token here. */
  targetFor(node: Node, token: Token | undefined, all: boolean, asked: Usage): Node | Problem {
    const { memo } = this.plan;
    if (token !== undefined && asked.args.includes(token))
      return (memo.at<Node>([argumentNode, token, all]).value ??= argumentNode(token, all));
    const args = asked.args.filter((each) => needsArgument(this.plan, node, each));
    const { lifetime } = node;
    if (args.length > 0 && (lifetime === 'request' || lifetime === 'container'))
      return argumentOutlivesCall(node.token, lifetime, args[0]);
    if (args.length === 0 && !needsCopy(node)) return node;

    const usage = relevantUsage(node, asked, args);
    const { consumer, named = node.token } = usage.site;
    const { point } = usage;
    if (args.length === 0 && !point && !consumer && named === node.token) {
      if (!plainCopies.has(node)) plainCopies.set(node, this.#copy(node, usage));
      return plainCopies.get(node)!;
    }
    const lists = memo.at<number>([Copier, node]);
    const copies = lists.at<Memo<Node>>([args.length, ...args]);
    if (!copies.value && (lists.value = (lists.value ?? 0) + 1) > MAX_ARGUMENT_LISTS)
      return tooManyVariants(node.token, MAX_ARGUMENT_LISTS);
    const pointKeys = point && 'kind' in point ? [point] : [point?.named, point?.consumer];
    return ((copies.value ??= new Memo()).at([named, consumer, ...pointKeys]).value ??= this.#copy(
      node,
      usage,
    ));
  }

  #copy(node: Node, usage: Usage): Node {
    const { site, args } = usage;
    let { token } = node;
    let parts: Partial<Node> = {};
    if (isAnyNamed(token) && site.named) {
      const nameToken = (token = namedToken(token.anyNameOf, site.named.qualifier));
      parts = partsForName(node, nameToken);
    } else if (isAnyNamed(token) && node.binding) {
      parts = {
        creation: {
          ...node.creation,
          ...failingPlan(needsName(token.anyNameOf)),
          dependencies: node.creation.dependencies,
        },
      };
    }
    // An unbound singleton that needs arguments has one instance for each call that gives them.
    if (args.length > 0 && node.lifetime === 'singleton')
      parts = { ...parts, lifetime: 'transient', store: undefined, callTokens: args };
    // A copy that needs arguments is a provider in its own right, and is drawn as one.
    const origin = args.length === 0 || token !== node.token ? node : undefined;
    const copy = new Node(node.kind, token, { ...node, ...parts, origin, usage });
    this.#unlinked.push([copy, node]);
    return copy;
  }

  #edgesOf(from: Node, original: Node): Edge[] {
    const usage = from.usage!;
    const mayReadPoint = original.lifetime === 'transient' || isAnyNamed(original.token);
    const point = usage.point ?? (mayReadPoint ? usage.site : original);

    return original.edges.map((edge) => {
      const { dependency, to } = edge;
      const { token, all, factory } = dependency;
      const args = factory ? [...new Set([...usage.args, ...factory.tokens])] : usage.args;
      const own = siteOf(from.binding, token);
      const site = passesOn(edge)
        ? { consumer: usage.site.consumer, named: own.named ?? usage.site.named }
        : own;

      let target: Node | Problem;
      if (to.kind === 'injection-point' && !args.includes(token)) target = pointFor(edge, point);
      else if (isAnyNamed(to.token) && !site.named && !isAnyNamed(from.token))
        target = needsName(to.token.anyNameOf);
      else target = this.targetFor(to, factory ? undefined : token, all, { site, args, point });

      if (!isProblem(target)) return new Edge(from, dependency, target);
      const unknown = { owner: from.token, problem: target };
      return new Edge(from, new PlannedDependency(token, dependency.site, dependency, unknown), to);
    });
  }
}

function siteOf(consumer: Binding | undefined, token: Token): Site {
  return { consumer, named: isNamed(token) ? token : undefined };
}

/** Keeps only the circumstances that matter to the node, so that as many consumers as possible share a copy. */
function relevantUsage(node: Node, { site, point }: Usage, args: readonly Token[]): Usage {
  if (!dependsOnSite(node))
    return { site: isAnyNamed(node.token) && node.kind !== 'value' ? { named: site.named } : NOWHERE, args };
  // The name that `props` is asked with is not the name of its properties.
  return node.kind === 'props' ? { site: { consumer: site.consumer }, args, point } : { site, args };
}

/** Makes the constant that stands for `INJECTION_POINT` at one site. */
function pointFor({ dependency, to }: Edge, site: Site | Node): Node | Problem {
  if (dependency.defer) return pointNotDeclared();
  if ('kind' in site) return pointNeedsTransient(site.token, site.lifetime);
  const { consumer, named } = site;
  const point = Object.freeze({
    consumer: consumer?.token,
    consumerName: consumer && displayName(consumer.token),
    consumerClass: consumer?.kind === 'class' ? consumer.source : undefined,
    name: named?.qualifier,
  });
  return new Node(to.kind, to.token, { origin: to, creation: computePlan(() => point) });
}

function argumentNode(token: Token, all: boolean): Node {
  const creation = computePlan((_, context) => (context as ResolutionContext).call!.argument(token));
  const node = new Node('argument', token, { creation });
  return all ? nodeOver('list', token, [node]) : node;
}

export function failingPlan(problem: Problem): CreationPlan {
  return computePlan(() => {
    // The container may come from another copy of Tenon, which knows the error's class but not the fault's.
    throw new Fault(problem).toError();
  });
}

function isProblem(target: Node | Problem): target is Problem {
  return 'headline' in target;
}

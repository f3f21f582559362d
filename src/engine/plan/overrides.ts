import { metadataOf } from '../../../decorators/metadata';
import { isNamed } from '../../../decorators/named';
import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import { candidatesFor } from './extensions';
import type { Edge, Node, Search } from './node';
import type { PlanInput } from './providers';

/** Finds the parent's nodes that a child cannot share, because they reach something that it binds or isolates. */
export class OverrideSearch implements Search {
  constructor(
    private readonly child: PlanInput,
    private readonly parent: PlanInput,
    private readonly isolated: ReadonlySet<Token> | undefined,
    private readonly wrappers: readonly Binding[],
    readonly answers: Search['answers'],
  ) {}

  /** Says whether the child must plan this node anew, whatever lies further down its graph. */
  matches(node: Node): boolean {
    if (this.child.isolate === true || this.isolated?.has((node.origin ?? node).token)) return true;
    if (node.ignoresOverrides) return false;
    if (node.lifetime === 'container' || (!node.isBound && this.#hasOtherDefault(node))) return true;
    for (const edge of node.edges) if (this.#isOverridden(edge)) return true;
    return false;
  }

  follows(edge: Edge): boolean {
    return !edge.from.ignoresOverrides;
  }

  #isOverridden({ from, dependency: { token }, to }: Edge): boolean {
    const { registry } = this.child;
    const target = to.origin ?? to;
    // A child's wrappers go around its parent's, so they change nothing inside those.
    if (target === from.wraps?.inner) return false;
    const provided = target.token;
    if (registry.has(token)) return true;
    for (const wrapper of this.wrappers) if (wrapper.token === provided) return true;
    if (!isNamed(token)) return false;
    // A child's binding has no effect if it only comes after the one that provides the name.
    const candidates = candidatesFor(token);
    const last = to.isBound ? candidates.indexOf(provided) : -1;
    return candidates.some((each, i) => (last < 0 || i <= last) && registry.has(each));
  }

  #hasOtherDefault({ kind, token }: Node): boolean {
    const own = this.child.settings;
    const inherited = this.parent.settings;
    if (own.autoResolve !== inherited.autoResolve) return true;
    return (
      own.defaultScope !== inherited.defaultScope && kind === 'class' && !metadataOf(token as object)?.scope
    );
  }
}

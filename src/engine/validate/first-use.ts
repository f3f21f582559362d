import type { Token } from '../../../decorators/tokens';
import { Fault, type Hints } from '../../errors/fault';
import { isBuilt, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import type { Store } from '../store/instances';
import { GraphWalk, withPathFromRoot, type Cause, type Path } from './graph-walk';

/** Validates a node before it first runs, and gives its height. It throws the first fault that it finds. */
export function validateFirstUse(node: Node, planner: Planner, scopeStore: Store | undefined): number {
  const attempt = (store: Store | undefined): number => {
    try {
      const walk = new FirstUseWalk(planner, store);
      walk.walk({ node, edge: undefined, previous: undefined });
      return walk.heightOf(node);
    } catch (error) {
      // A broken graph may still work in a scope that was provided with the broken part, or has built it.
      if (scopeStore && !store) return attempt(scopeStore);
      if (error instanceof Fault) planner.afterFailure(error.problem.code);
      throw error;
    }
  };
  return attempt(undefined);
}

/** Skips what is already built, and caches the heights on the nodes so that each is validated once. */
class FirstUseWalk extends GraphWalk {
  /** A result that relies on one scope's instances holds only for that scope, so it is not cached. */
  readonly #uncached: Map<Node, number> | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly scopeStore: Store | undefined,
  ) {
    super();
    this.#uncached = scopeStore && new Map();
  }

  heightOf(node: Node): number {
    return isBuilt(node, this.scopeStore) ? 1 : (this.#uncached?.get(node) ?? node.cache.height);
  }

  protected setHeight(node: Node, height: number): void {
    if (this.#uncached) this.#uncached.set(node, height);
    else node.cache.height = height;
  }

  protected report(_cause: Cause, path: Path, explain: () => Fault): never {
    try {
      throw withPathFromRoot(path, explain());
    } finally {
      for (let step: Path | undefined = path; step; step = step.previous) this.setHeight(step.node, 0);
    }
  }

  protected visitDeferred(): void {}

  protected hintsFor(missing: Token): Hints {
    return this.planner.hintsFor(missing);
  }
}

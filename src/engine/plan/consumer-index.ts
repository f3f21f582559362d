import type { Token } from '../../../decorators/tokens';
import { getOrAdd, NONE } from '../../support/collections';
import { postOrder } from '../../support/graph';
import { candidatesFor } from './extensions';
import type { Node } from './node';

/** Knows which tokens depend on which, so that a change of one binding drops only the nodes that it reaches. */
export class ConsumerIndex {
  /** Entries are never removed, so the plan starts a new index once this many dropped nodes outweigh the rest. */
  droppedCount = 0;

  readonly #consumers = new Map<Token, Set<Token>>();
  readonly #indexed = new WeakSet<Node>();

  /** Indexing waits for the next change, so `unindexed` collects the nodes that are planned until then. */
  constructor(readonly unindexed: Node[]) {}

  /** Indexes the new nodes and all that they reach, and calls `visit` for each. */
  update(visit: (node: Node) => void): void {
    for (let node = this.unindexed.pop(); node; node = this.unindexed.pop()) {
      if (this.#indexed.has(node)) continue;
      this.#indexed.add(node);
      visit(node);
      for (const { dependency, to } of node.edges) {
        for (const each of candidatesFor(dependency.token))
          getOrAdd(this.#consumers, each, () => new Set<Token>()).add(node.token);
        this.unindexed.push(to);
      }
    }
  }

  /** Lists the token and every token that depends on it, directly or not. */
  affectedBy(token: Token): Token[] {
    const tokens = postOrder([token], (each): Iterable<Token> => this.#consumers.get(each) ?? NONE);
    this.droppedCount += tokens.length;
    return tokens;
  }
}

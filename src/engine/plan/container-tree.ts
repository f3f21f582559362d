import type { Token } from '../../../decorators/tokens';
import { ObjectSet } from '../../support/object-set';
import { isObject } from '../../support/objects';
import type { Binding } from '../bind/binding';
import type { ForeignContainer } from '../bind/resolver';
import type { Specialiser } from './extensions';

const MAX_REMEMBERED_NAMES = 1000;

/** Holds what a root container and all its descendants share. */
export class ContainerTree {
  /** These bindings are made for providers that need no `bind` call, such as `@Injectable` classes. */
  readonly implicitBindings = new WeakMap<object, Binding>();
  /** These disposable objects already have an owner, which may be the caller who supplied them. */
  readonly ownedObjects = new ObjectSet();

  /** Until an instance can resolve something after its creation, disposal needs no order but newest first. */
  hasLateUses = false;

  /** The first planned token that needs this sets it. */
  specialiser: Specialiser | undefined = undefined;

  // A parent holds no reference to its children, so their tokens are recorded here for error hints.
  readonly #childObjects = new WeakSet<object>();
  readonly #childNames = new Set<Token>();

  constructor(readonly foreignParent: ForeignContainer | undefined) {}

  recordChildToken(token: Token, isBound: boolean): void {
    const isName = !isObject(token);
    const tokens = (isName ? this.#childNames : this.#childObjects) as Set<Token>;
    if (!isBound) tokens.delete(token);
    else if (!isName || tokens.size < MAX_REMEMBERED_NAMES) tokens.add(token);
  }

  wasBoundInChild(token: Token): boolean {
    return this.#childObjects.has(token as object) || this.#childNames.has(token);
  }
}

/** A constructor that returns an object makes its subclass add its fields to that object. */
class Existing {
  constructor(object: object) {
    return object;
  }
}

class Mark extends Existing {
  readonly #set: object;

  constructor(object: object, set: object) {
    super(object);
    this.#set = set;
  }

  static on(object: object): object | undefined {
    return #set in object ? object.#set : undefined;
  }
}

/**
 * A weak set for short-lived objects. Adding one to a `WeakSet` costs as much as a whole request, so the first set
 * marks the object with a private field, which no other code can see.
 */
export class ObjectSet {
  #others: WeakSet<object> | undefined;

  /** Says whether the object is new to the set. */
  add(object: object): boolean {
    const marked = Mark.on(object);
    if (marked === this || this.#others?.has(object)) return false;
    if (!marked && Object.isExtensible(object)) new Mark(object, this);
    else (this.#others ??= new WeakSet()).add(object);
    return true;
  }
}

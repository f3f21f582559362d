/** Node 24's V8 shares these hidden classes, and there a dictionary is the slower of the two. */
const UNSHARED = parseInt(process.versions.node) <= 22;

const PASSING = Symbol();

/**
 * Express changes the prototype of each request and response. In Node 20 and 22, every property that is added
 * after that makes a new hidden class, so every inline cache misses: ours, Express's and Node's own. Deleting a
 * property turns the object into a dictionary, and those do share a class. Nothing that code can see changes.
 */
export function shareHiddenClass(target: object): void {
  if (!UNSHARED) return;
  Reflect.set(target, PASSING, undefined);
  Reflect.deleteProperty(target, PASSING);
}

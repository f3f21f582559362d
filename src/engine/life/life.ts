// Decides an instance's life: which objects have disposers and hooks, which those are, and who owns them.
// That depends on the object and its binding alone, and every path that makes or accepts an instance ends here.
import { shared } from '../../../decorators/shared';
import type { Class } from '../../../decorators/tokens';
import { getOrAdd, NONE } from '../../support/collections';
import { FORWARDS, proxyTargets } from '../../support/forwarding-proxy';
import { isObject, showsPropertiesOf } from '../../support/objects';
import type { Binding } from '../bind/binding';
import type { Node, NodeCache } from '../plan/node';
import type { Planner } from '../plan/planner';
import { callMember, inheritedMembers, isServiceHook, type InheritedMember } from '../reflect/members';
import { setObjects } from '../store/instances';
import { isBorrowed } from './borrowed';
import { ASYNC_DISPOSE, DISPOSAL_KEYS, DISPOSE, disposalMethodOf, disposeBySymbol } from './disposal-symbols';
import type { Disposer } from './order';
import type { Owner } from './owner';

/** The part of a resolution context that decides who disposes a new instance. */
export interface OwningContext {
  readonly planner: Planner;
  readonly owner: Owner;
  readonly scope: { readonly owner: Owner } | undefined;
  /** This is false for a direct call on a container, whose caller disposes the transients that it gets. */
  readonly disposesInstances: boolean;
  /** Says whether the value is this context's own scope or container, or an ancestor of it. */
  isSelf(value: unknown): boolean;
}

const BY_SYMBOL = [disposeBySymbol];

/** This has the classes of the objects that have a life. A table of all classes would slow start-up. */
const lives = new WeakMap<object, readonly Disposer[] | false>();

const prototypeOf = (object: object): object => Reflect.getPrototypeOf(object) ?? Object.prototype;

/** Gives the disposers that call a class's `@PreDestroy` methods, or false if it has no such method and no hook. */
function readClassLife(prototype: object): readonly Disposer[] | false {
  const members = membersOfInstances(prototype);
  if (members.length === 0) return false;
  const disposers = members
    .filter(({ preDestroy }) => preDestroy)
    .map((member) => (object: unknown) => callMember(object as object, member, NONE));
  // A subclass's come first.
  return (disposers.length > 0 || members.some(isServiceHook)) && disposers.reverse();
}

export function membersOfInstances({ constructor }: object): readonly InheritedMember[] {
  return typeof constructor === 'function' ? inheritedMembers(constructor as Class) : NONE;
}

/** An object that has none of these keys, and whose class has no decorated hook, is inert: it has no life of its own. */
const PROBES = [FORWARDS, ASYNC_DISPOSE, DISPOSE];

/** Does what `objectsOf` does, but remembers the class of an inert value, as most are, to be quicker next time. */
function objectsFor(value: unknown, cache: NodeCache): readonly object[] {
  if (!isObject(value) || proxyTargets.has(value) || ASYNC_DISPOSE in value || DISPOSE in value)
    return objectsOf(value);
  const prototype = Reflect.getPrototypeOf(value);
  if (prototype === cache.inertPrototype) return NONE;
  const objects = objectsOf(value);
  // Another realm may have other disposal symbols.
  if (objects.length === 0 && value instanceof Object) cache.inertPrototype = prototype;
  return objects;
}

/** Writes a test for an object of the class that was remembered. Each copy sees one class, and costs next to nothing. */
export function inertSource(object: string, cache: NodeCache, constant: (value: unknown) => string): string {
  const probes = PROBES.map((key) => `${constant(key)} in ${object}`).join(' || ');
  return `!(${probes}) && ${constant(Object.getPrototypeOf)}(${object}) === ${constant(cache)}.inertPrototype`;
}

/** Leads from a user's proxy or copy of an object to that object. */
const originals = shared('stand-ins', () => new WeakMap<object, object>());

/** All proxies of an object have its identity, so that its disposers and hooks run once. */
export function identityOf(object: object): object {
  return originals.get(object) ?? object;
}

/** Lists the object that has the value's disposers and hooks, if it has any. A lazy proxy's are its target's provider's. */
export function objectsOf(value: unknown): readonly object[] {
  const target = proxyTargets.get(value as object);
  if (target !== undefined) return objectsOf(target);
  const hasLife =
    isObject(value) &&
    (disposalMethodOf(value) ?? lives.get(prototypeOf(value)) ?? readClassLife(prototypeOf(value)));
  return hasLife ? [value] : NONE;
}

/** Says whether `outer` is `inner`, or a proxy or a copy of it, and remembers if so. */
function standsFor(outer: object, inner: object): boolean {
  if (outer === inner) return true;
  if (!showsPropertiesOf(outer, inner) && !isCopy(outer, inner)) return false;
  originals.set(outer, identityOf(inner));
  return true;
}

/** A copy has the same disposal method as a property, or the same class and state. A frozen object's proxy looks like one. */
function isCopy(outer: object, inner: object): boolean {
  const isSame = (key: PropertyKey): boolean =>
    key in inner && key in outer && Reflect.get(outer, key) === Reflect.get(inner, key);
  if (DISPOSAL_KEYS.some((key) => Object.hasOwn(outer, key) && isSame(key))) return true;
  const keys = Reflect.ownKeys(inner);
  const hasState = keys.length > 0 || !Object.isExtensible(inner);
  return hasState && outer.constructor === inner.constructor && keys.every(isSame);
}

/**
 * Gives a finished instance to its owner. `original` is what a hook or an interceptor may have replaced with
 * `instance`, and `wrapped` is what a wrapper was given, which has an owner already.
 */
export function register(
  node: Node,
  context: OwningContext,
  instance: unknown,
  original: unknown,
  wrapped?: unknown,
): void {
  let objects = objectsFor(instance, node.cache);
  if (original !== instance)
    objects = [
      ...objectsOf(original).filter((each) => !objects.some((it) => standsFor(it, each))),
      ...objects,
    ];
  if (objects.length > 0 && wrapped !== undefined)
    objects = objects.filter((each) => !objectsOf(wrapped).some((inner) => standsFor(each, inner)));

  const { owner } = context;
  const binding = node.binding!;
  for (const object of objects) {
    const disposers = claim(context, object);
    if (!binding.onDispose && disposers.length > 0) owner.add(binding, node, context, object, disposers);
  }
  if (binding.onDispose) owner.add(binding, node, context, instance, binding.onDispose);
  if (!node.store) return;
  setObjects(node.store, objects);
  context.planner.onSingletonCreated?.(node, instance);
}

/** Accepts a value from outside. It stays its caller's, even if a factory passes it on, unless `binding` disposes it. */
export function accept(context: OwningContext, value: unknown, binding?: Binding, cache?: NodeCache): void {
  for (const object of cache ? objectsFor(value, cache) : objectsOf(value)) claim(context, object);
  if (binding?.onDispose) context.owner.add(binding, undefined, undefined, value, binding.onDispose);
}

/** Gives an object's disposers to the first caller only, so that they run once however many providers return it. */
function claim(context: OwningContext, object: object): readonly Disposer[] {
  // An object's own disposers are its `@PreDestroy` methods, or else its disposal symbol.
  const methods = getOrAdd(lives, prototypeOf(object), readClassLife);
  if (methods && methods.length === 0 && !disposalMethodOf(object)) return NONE;
  const identity = identityOf(object);
  const isOthers = context.isSelf(identity) || isBorrowed(identity, context.scope?.owner);
  if (isOthers || !context.planner.tree.ownedObjects.add(identity)) return NONE;
  return methods && methods.length > 0 ? methods : BY_SYMBOL;
}

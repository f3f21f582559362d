import './emitted';
import { TenonError } from './error';
import type { DECLARED, DeclaredDependency } from './markers';
import type { BindingScope } from './scope';
import { shared, wellKnown } from './shared';
import { className, superclassOf, type Class, type Token } from './tokens';

/** What the decorators on one field or method said. */
export interface Member {
  readonly key: string | symbol;
  readonly isMethod: boolean;
  /** Standard decorators supply these functions for a `#private` member, which has no other access. */
  readonly access?: { get?(instance: object): unknown; set?(instance: object, value: unknown): void };
  /** The method is kept here for when no prototype holds it: it is `#private`, or became an accessor. */
  readonly method?: unknown;
  /** This is the dependency of a field, or of a method's only argument. */
  [DECLARED]?: DeclaredDependency;
  parameters?: (DeclaredDependency | undefined)[];
  postConstruct?: boolean;
  preDestroy?: boolean;
  onStart?: boolean;
  onStop?: boolean;
  healthCheck?: boolean;
  interceptors?: DeclaredDependency[];
}

/** What the decorators on one class said, apart from its bases and members. */
export interface ClassMetadata {
  injectable: boolean;
  scope: BindingScope | undefined;
  deps: DeclaredDependency[] | undefined;
  parameters: (DeclaredDependency | undefined)[] | undefined;
  interceptors: DeclaredDependency[] | undefined;
  /** The class that this one replaced, or `null`. Older copies of Tenon leave it out. */
  original?: Class | null;
  /** This is set on what a legacy `@Injectable` with no parentheses would leave in place of a class. */
  isDecorator?: boolean;
}

// Standard decorators get no `context.metadata` unless this symbol exists when the class is defined.
const METADATA = wellKnown('metadata');

const classes = shared('classes', () => new WeakMap<object, ClassMetadata>());
// Legacy decorators use the class as the key. Standard ones see only the class's metadata object, and use that.
const members = shared('members', () => new WeakMap<object, Map<string | symbol, Member>>());
// Only this leads from a wrapper to a decorated wrapper inside it, or to a class that lost its `constructor`.
const lastDecorated = shared('prototypes', () => new WeakMap<object, Class>());

/** The classes that `@Injectable(token)` made the default of each token. */
export const claims: Map<Token, Class[]> = shared('claims', () => new Map<Token, Class[]>());

/** What the decorators on this very class said. */
export function ownMetadataOf(target: object): ClassMetadata | undefined {
  return classes.get(target);
}

/** What `@Injectable` said of a class, or else of the class that it replaced. */
export function metadataOf(target: object): Pick<ClassMetadata, 'injectable' | 'scope'> | undefined {
  const own = classes.get(target);
  if (own?.scope || own?.original === null || typeof target !== 'function') return own;
  const original = originalOf(target as Class);
  const inherited = original && metadataOf(original);
  return inherited?.injectable ? inherited : own;
}

/**
 * Finds the class that `target` replaced. A replacement is a `Proxy` of a class, a function that shares its
 * prototype, or a subclass with no name of its own.
 */
export function originalOf(target: Class): Class | undefined {
  const known = classes.get(target)?.original;
  return known === undefined ? findOriginal(target, prototypeOf(target)) : (known ?? undefined);
}

function findOriginal(target: Class, prototype: object): Class | undefined {
  const sharer = classWith(prototype);
  if (sharer && sharer !== target && prototypeOf(sharer) === prototype) return sharer;
  // A subclass that is written as a function may link only its prototype.
  const above = Reflect.getPrototypeOf(prototype);
  const base = above && above !== Object.prototype && (superclassOf(target) ?? classWith(above));
  return base && base !== target && (className(target) || className(base)) === className(base)
    ? base
    : undefined;
}

function classWith(prototype: object): Class | undefined {
  return lastDecorated.get(prototype) ?? constructorOf(prototype);
}

// Every class has a hidden class of its own, so a plain read here would always miss V8's inline cache.
function prototypeOf(target: Class): object {
  return Object(Reflect.get(target, 'prototype')) as object;
}

function constructorOf(prototype: object): Class | undefined {
  const constructor: unknown = Reflect.get(prototype, 'constructor');
  return typeof constructor === 'function' ? (constructor as Class) : undefined;
}

export function membersOf(target: object): Map<string | symbol, Member> | undefined {
  if (!Object.hasOwn(target, METADATA)) return members.get(target);
  return members.get(target) ?? adoptMembers(target as Class, (target as Record<symbol, object>)[METADATA]);
}

/**
 * Gives the members that standard decorators recorded under a metadata object. Compilers put that object on the
 * outermost replacement only, so the members are also filed under the constructor that instances lead to.
 */
export function adoptMembers(target: Class, metadata: object): Map<string | symbol, Member> | undefined {
  const table = members.get(metadata);
  if (!table) return undefined;
  const prototype = prototypeOf(target);
  const constructor = Object.hasOwn(prototype, 'constructor') && constructorOf(prototype);
  if (constructor && !members.has(constructor)) members.set(constructor, table);
  return table;
}

export function editClass(target: object): ClassMetadata {
  let metadata = classes.get(target);
  if (!metadata) {
    metadata = {
      injectable: false,
      scope: undefined,
      deps: undefined,
      parameters: undefined,
      interceptors: undefined,
      original: undefined,
    };
    classes.set(target, metadata);
  }
  if (metadata.original === undefined) {
    const prototype = prototypeOf(target as Class);
    const original = findOriginal(target as Class, prototype);
    metadata.original = original ?? null;
    // The original's link is settled first, or it would later seem to replace its own replacement.
    if (original) editClass(original);
    lastDecorated.set(prototype, target as Class);
  }
  return metadata;
}

export function editMember(owner: object | undefined, blank: Member): Member {
  if (!owner) {
    throw new TenonError(
      'METADATA',
      'This compiler gives standard decorators no metadata object\n  Use TypeScript 5.2 or later, or legacy decorators.',
    );
  }
  let table = members.get(owner);
  if (!table) members.set(owner, (table = new Map<string | symbol, Member>()));
  if (!table.has(blank.key)) table.set(blank.key, blank);
  return table.get(blank.key)!;
}

import 'reflect-metadata/lite';
import { TenonError } from './error';
import type { DECLARED, DeclaredDependency } from './markers';
import type { BindingScope } from './scope';
import { shared, wellKnown } from './shared';
import type { Class, Token } from './tokens';

/** What the decorators on one field or method said. */
export interface Member {
  readonly key: string | symbol;
  readonly isMethod: boolean;
  /** Standard decorators supply these functions for a `#private` member, which has no other access. */
  readonly access?: { get?(instance: object): unknown; set?(instance: object, value: unknown): void };
  /** A `#private` method is kept here, because no prototype holds it. */
  readonly method?: unknown;
  /** This is the dependency of a field, or of a method's only argument. */
  [DECLARED]?: DeclaredDependency;
  parameters?: (DeclaredDependency | undefined)[];
  postConstruct?: boolean;
  preDestroy?: boolean;
  onStart?: boolean;
  onStop?: boolean;
  interceptors?: DeclaredDependency[];
}

/** What the decorators on one class said, apart from its bases and members. */
export interface ClassMetadata {
  injectable: boolean;
  scope: BindingScope | undefined;
  deps: DeclaredDependency[] | undefined;
  parameters: (DeclaredDependency | undefined)[] | undefined;
  interceptors: DeclaredDependency[] | undefined;
}

// Standard decorators get no `context.metadata` unless this symbol exists when the class is defined.
const METADATA = wellKnown('metadata');

const classes = shared('classes', () => new WeakMap<object, ClassMetadata>());
// Legacy decorators use the class as the key. Standard ones see only the class's metadata object, and use that.
const members = shared('members', () => new WeakMap<object, Map<string | symbol, Member>>());

/** The classes that `@Injectable(token)` made the default of each token. */
export const claims: Map<Token, Class[]> = shared('claims', () => new Map<Token, Class[]>());

export function metadataOf(target: object): ClassMetadata | undefined {
  return classes.get(target);
}

export function membersOf(target: object): Map<string | symbol, Member> | undefined {
  const standard = Object.hasOwn(target, METADATA) ? (target as Record<symbol, object>)[METADATA] : undefined;
  return members.get(target) ?? (standard && members.get(standard));
}

type Emission = 'design:type' | 'design:paramtypes';

// A local type keeps reflect-metadata's global declarations out of users' programs.
const reflect = Reflect as unknown as Record<
  'getOwnMetadata' | 'hasOwnMetadata',
  (...args: unknown[]) => unknown
>;

/** What the compiler emitted under `emitDecoratorMetadata`, if anything. */
export function emitted(kind: Emission, target: object, key?: string | symbol): unknown {
  return reflect.getOwnMetadata(kind, target, key);
}

export function hasEmitted(kind: Emission, target: object, key: string | symbol): boolean {
  return reflect.hasOwnMetadata(kind, target, key) === true;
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
    };
    classes.set(target, metadata);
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

import 'reflect-metadata/lite';
import { TenonError } from './error';
import type { Wish } from './markers';
import type { BindingScope } from './scope';
import { shared, wellKnown } from './shared';
import type { Class, Token } from './tokens';

/** What the decorators on one field or method said. */
export interface Member {
  readonly key: string | symbol;
  readonly isMethod: boolean;
  /** The only way to a `#private` member, which standard decorators can reach. */
  readonly access?: { get?(instance: object): unknown; set?(instance: object, value: unknown): void };
  /** A `#private` method itself, which no prototype holds. */
  readonly method?: unknown;
  /** The field's dependency, or that of the method's one argument. */
  wish?: Wish;
  parameters?: (Wish | undefined)[];
  postConstruct?: boolean;
  preDestroy?: boolean;
  interceptors?: Wish[];
}

/** What the decorators on one class said, apart from its bases and members. */
export interface ClassMetadata {
  injectable: boolean;
  scope: BindingScope | undefined;
  deps: Wish[] | undefined;
  parameters: (Wish | undefined)[] | undefined;
  interceptors: Wish[] | undefined;
}

// Standard decorators get no `context.metadata` unless this symbol exists when the class is defined.
const METADATA = wellKnown('metadata');

const classes = shared('classes', () => new WeakMap<object, ClassMetadata>());
// Keyed by the class under legacy decorators. A standard one never sees its class, only its metadata object.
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

// Typed here, so that the published types do not add reflect-metadata's globals to users' programs.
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

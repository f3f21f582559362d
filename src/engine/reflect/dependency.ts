import { NOTHING } from '../../../decorators/intercept';
import type { DeclaredDependency } from '../../../decorators/markers';
import { namedToken } from '../../../decorators/named';
import { isToken, type Token } from '../../../decorators/tokens';
import type { Problem } from '../../errors/fault';
import { brokenForwardRef, importLoop, noTypes, unusableType } from '../../errors/metadata-problems';
import { mapped } from '../../support/collections';

/** Describes a dependency that is injected as a function which builds the target with arguments. */
export interface Factory {
  readonly tokens: readonly Token[];
  /** Makes the function. The token brings this along, so that it is only bundled if `factoryOf` is imported. */
  create(edge: object, context: object): unknown;
}

type Declared = Omit<DeclaredDependency, 'defer'> & Partial<Pick<PlannedDependency, 'defer' | 'factory'>>;

/** A dependency whose token is known, after forward references and emitted types have been read. */
export class PlannedDependency {
  readonly optional: boolean;
  readonly fallback: unknown;
  readonly all: boolean;
  /** The target of a deferred dependency is built when it is used, so it may close a cycle. */
  readonly defer: 'lazy' | 'getter' | 'factory' | undefined;
  readonly factory: Factory | undefined;
  readonly outside: DeclaredDependency['outside'];

  constructor(
    readonly token: Token,
    /** Messages use this to name the parameter or field that is injected. */
    readonly site: string | undefined,
    declared?: Declared,
    /** This is set if the token could not be determined, and says why. */
    readonly unknown?: { readonly owner: Token; readonly problem: Problem },
  ) {
    this.optional = declared?.optional === true;
    this.fallback = declared?.fallback;
    this.all = declared?.all === true;
    this.factory = declared?.factory;
    this.defer = this.factory ? 'factory' : declared?.defer;
    this.outside = declared?.outside;
  }
}

/** Means that the compiler emitted no type. An emitted `undefined` means a circular import instead. */
export const NOT_EMITTED: unique symbol = Symbol();

export const CONSTRUCTOR = 'constructor parameter';

/** Compilers emit these for interfaces, unions and primitives, so none of them identifies a dependency. */
const BUILT_IN_TYPES = new Set<unknown>([
  Object,
  Function,
  Array,
  String,
  Number,
  Boolean,
  Symbol,
  BigInt,
  Promise,
]);

export function unknownDependency(owner: Token, problem: Problem): PlannedDependency {
  return new PlannedDependency(NOTHING, undefined, undefined, { owner, problem });
}

/** Determines the token that `owner` asks for at `site`. An unknown token is never guessed. */
export function planDependency(
  owner: Token,
  site: string,
  declared: Declared | undefined,
  type: unknown = undefined,
): PlannedDependency {
  let token = type;
  if (declared?.forward) {
    token = attempt(declared.forward);
    if (!isToken(token)) return unknownDependency(owner, brokenForwardRef(owner, site));
  } else if (declared && 'token' in declared) {
    token = declared.token;
  } else if (type === NOT_EMITTED) {
    return unknownDependency(owner, noTypes(owner, site, true));
  } else if (BUILT_IN_TYPES.has(type)) {
    return unknownDependency(owner, unusableType(owner, site, type as Token));
  }
  if (!isToken(token)) return unknownDependency(owner, importLoop(owner, site));
  return new PlannedDependency(
    declared?.name === undefined ? token : namedToken(token, declared.name),
    site,
    declared,
  );
}

const constructorSites: string[] = [];

/** The names of constructor parameters are cached, because nearly every class needs the same few. */
export function siteOf(place: string, index: number): string {
  if (place !== CONSTRUCTOR) return `${place} ${index + 1}`;
  return (constructorSites[index] ??= `${place} ${index + 1}`);
}

export function planDependencies(
  owner: Token,
  place: string,
  declarations: readonly DeclaredDependency[],
): readonly PlannedDependency[] {
  return mapped(declarations, (declared, i) => planDependency(owner, siteOf(place, i), declared));
}

/** A `forwardRef` that is read too early throws a `ReferenceError`. */
function attempt(forward: () => unknown): unknown {
  try {
    return forward();
  } catch {
    return undefined;
  }
}

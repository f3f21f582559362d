import type TS from 'typescript';

/** The compiler's API. It is loaded at run time, from the user's project or from the editor. */
export type Compiler = typeof TS;

/** What `--as` selects. */
export type OutputKind = 'app' | 'module';

/** A name in a piece of code, which the output has to import. */
export interface Reference {
  readonly symbol: TS.Symbol;
  readonly name: string;
  /** False if the name is only needed by the type checker. */
  readonly isValue: boolean;
}

/** A type or an expression from the user's program, in a form that can be written into another file. */
export type Code = readonly (string | Reference)[];

/** A type as it was declared. The checker's own types forget aliases such as `type Url = string`. */
export type DeclaredType = {
  /** Equal for two types if they name the same declarations in the same way. */
  readonly id: string;
  /** The type as messages show it. */
  readonly text: string;
  /** Absent for an inferred type that has no name. */
  readonly code: Code | undefined;
  /** Where the type is written. */
  readonly node?: TS.Node;
  /** What the type parameters in `node` stand for. */
  readonly given?: Substitutions;
  /** The checker's type, for one that is not written anywhere. */
  readonly inferred?: TS.Type;
  /** True if the type is written, but in a way that only the checker could follow, which forgets aliases. */
  readonly mayHaveLostAlias?: boolean;
} & (
  | {
      readonly kind: 'named';
      readonly symbol: TS.Symbol;
      readonly args: readonly DeclaredType[];
      readonly value: Code | undefined;
    }
  | {
      readonly kind: 'typeof';
      readonly symbol: TS.Symbol;
      readonly args: readonly DeclaredType[];
      readonly value: Code | undefined;
      readonly isMethod: boolean;
    }
  | { readonly kind: 'indexed'; readonly object: DeclaredType; readonly property: string }
  | { readonly kind: 'array' | 'getter'; readonly of: DeclaredType }
  | { readonly kind: 'tuple' | 'union'; readonly members: readonly DeclaredType[] }
  | { readonly kind: 'result'; readonly name: string }
  | { readonly kind: 'unresolved'; readonly module: string | undefined }
  | { readonly kind: 'primitive' | 'anonymous' }
);

/** What each type parameter stands for, by the id of its symbol. */
export type Substitutions = ReadonlyMap<string, DeclaredType>;

/** The two ways in which a value can be absent, as they are written in code. */
export type Absence = 'undefined' | 'null';

export type TypeOfKind<Kind extends DeclaredType['kind']> = DeclaredType & { readonly kind: Kind };

/** A type that can be provided, with everything in one wiring that provides it. */
export interface Key {
  readonly type: DeclaredType;
  /** A wrapper stands here in place of what it wraps. */
  readonly providers: Provider[];
  /** The type as messages, graphs and variables name it. */
  name: string;
  /** For the key by which a wrapper gets what it wraps, the key that other consumers use. */
  readonly outer?: Key;
}

/** What a parameter, an export or the target of a `Bind` asks for. */
export interface Dependency {
  readonly node: TS.Node;
  /** The place as messages name it, such as `parameter db of Orders`. */
  readonly site: string;
  /** Absent if the dependency goes unprovided, or if `token` says what it is. */
  readonly key: Key | undefined;
  readonly isList: boolean;
  readonly isGetter: boolean;
  /** True if a call may leave the argument out. */
  readonly isOmittable: boolean;
  /** What the consumer, or the caller of its getter, accepts in place of a value. */
  readonly fallback?: Absence;
  /** A token that a decorator names, and that only a container can look up. */
  readonly token?: Code;
  /** The markers that decorators ask for, innermost first. */
  readonly markers?: readonly Marker[];
}

/** A call such as `named(token, 'bulk')`, without its first argument. */
export interface Marker {
  readonly name: 'named' | 'all' | 'optional' | 'lazy' | 'getter';
  readonly args: readonly Code[];
}

/** A method that a decorator marks or that `Hooks` names. */
export interface Hook {
  readonly name: string;
  readonly isPublic: boolean;
  readonly isAsync: boolean;
  readonly dependencies: Dependency[];
}

export const HOOK_KINDS = ['init', 'start', 'stop', 'dispose'] as const;

export type HookKind = (typeof HOOK_KINDS)[number];

/** How a value is computed from the dependencies of its provider. */
export type Derivation =
  | { readonly kind: 'object'; readonly names: readonly string[] }
  | { readonly kind: 'property'; readonly name: string; readonly value: TS.Type | undefined }
  | { readonly kind: 'promise' }
  | { readonly kind: 'fallback'; readonly value: Absence };

export type Scope = 'singleton' | 'request' | 'transient' | 'container';

/**
 * One entry of `providers`, one input, or an `@Injectable` class that something reaches. A parameter that is computed
 * from other providers, such as an options object, has a derived provider. That is a transient which owns nothing.
 */
export interface Provider {
  readonly kind: 'input' | 'scope-input' | 'class' | 'factory' | 'alias' | 'token' | 'derived';
  readonly key: Key;
  readonly node: TS.Node;
  /** The name of the input, class or function. */
  readonly name: string;
  readonly scope: Scope;
  /** The class, function or token, with its type arguments. */
  readonly source?: DeclaredType;
  readonly derivation?: Derivation;
  /** For a wrapper, the key by which it gets what it wraps. */
  readonly wraps?: Key;
  /** The methods that `Hooks` names, in the order written. */
  readonly hooks?: Readonly<Record<HookKind, readonly Hook[]>>;
  /** True if a class has a decorator that only works when a container constructs it. */
  readonly hasDecoratedMembers?: boolean;
  /** The arguments of the constructor or function. An alias has one. */
  readonly dependencies: Dependency[];
  readonly postConstruct: readonly Hook[];
  /** In the order in which they run. */
  readonly preDestroy: readonly Hook[];
  /** True if it has a start or stop hook or a health check that a container would run. */
  readonly hasServiceHook?: boolean;
  /** True for a factory whose return type is not written. */
  readonly hasInferredType?: boolean;
  /** Whether the factory returns a promise always, only sometimes, or never. */
  readonly promise?: 'always' | 'sometimes';
  /** What the value is declared to be when it is not a `T`, as in `T | undefined`. */
  readonly absences: readonly Absence[];
  /** True for an input that is declared with a question mark. */
  readonly mayBeLeftOut?: boolean;
  /** True if `undefined` or `null` can be the value, so that neither can mean "not yet built". */
  readonly isNullable?: boolean;
  /**
   * What the source shows of an instance's own disposer: that there is none, that it can only be one of the two symbols
   * or the `preDestroy` methods, or nothing at all, as for a factory's result.
   */
  readonly disposer: 'none' | 'declared' | 'unknown';
}

export interface Export {
  readonly name: string;
  readonly dependency: Dependency;
}

/** An optional parameter that nothing provides, a list, or an object that stands in for a named type. */
export interface Vacancy {
  readonly kind: 'optional' | 'list' | 'object';
  readonly key: Key;
  readonly site: string;
}

/** One interface that extends `Wiring`. */
export interface WiringModel {
  readonly reference: Reference;
  readonly node: TS.Node;
  readonly providers: readonly Provider[];
  readonly exports: readonly Export[];
  readonly vacancies: readonly Vacancy[];
  /** For a missing type of which some properties are provided, the ones that are not. */
  readonly lackingProperties: ReadonlyMap<Key, readonly string[]>;
}

/** Everything that the provider needs, including the parameters of its hooks. */
export function dependenciesOf({ dependencies, postConstruct }: Provider): readonly Dependency[] {
  return [...dependencies, ...postConstruct.flatMap((hook) => hook.dependencies)];
}

export function targetsOf({ key }: Dependency): readonly Provider[] {
  return key?.providers ?? [];
}

/** The provider as messages name it. */
export function titleOf({ kind, key, source }: Provider): string {
  return kind === 'class' ? source!.text : key.name;
}

/** Whether the provider only passes on other providers' values, and so makes nothing itself. */
export function isPassThrough({ kind }: Provider): boolean {
  return kind === 'alias' || kind === 'derived';
}

/** What runs on a new instance before anyone gets it. */
export function setUpOf({ postConstruct, hooks }: Provider): readonly Hook[] {
  return [...postConstruct, ...(hooks?.init ?? [])];
}

/** Whether an instance may have to be disposed. */
export function mayBeDisposable({ disposer, hooks }: Provider): boolean {
  return disposer !== 'none' || Boolean(hooks?.dispose.length);
}

/** The provider behind any wrappers. */
export function unwrapped(provider: Provider): Provider {
  return provider.wraps ? unwrapped(provider.wraps.providers[0]) : provider;
}

/** The dependencies of all providers and exports. */
export function allDependenciesOf({ providers, exports }: WiringModel): Dependency[] {
  return [...providers.flatMap(dependenciesOf), ...exports.map(({ dependency }) => dependency)];
}

export function isOfKind<Kind extends DeclaredType['kind']>(
  type: DeclaredType | undefined,
  kind: Kind,
): type is TypeOfKind<Kind> {
  return type?.kind === kind;
}

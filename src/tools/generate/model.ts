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
  | { readonly kind: 'primitive' | 'anonymous' | 'unresolved' }
);

export type TypeOfKind<Kind extends DeclaredType['kind']> = DeclaredType & { readonly kind: Kind };

/** A type that can be provided, with everything in one wiring that provides it. */
export interface Key {
  readonly type: DeclaredType;
  readonly providers: Provider[];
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

/** A `@PostConstruct` or `@PreDestroy` method. */
export interface Hook {
  readonly name: string;
  readonly isPublic: boolean;
  readonly isAsync: boolean;
  readonly dependencies: Dependency[];
}

export type Scope = 'singleton' | 'request' | 'transient' | 'container';

/** One entry of `providers`, one input, or an `@Injectable` class that something reaches. */
export interface Provider {
  readonly kind: 'input' | 'scope-input' | 'class' | 'factory' | 'alias';
  readonly key: Key;
  readonly node: TS.Node;
  /** The name of the input, class or function. */
  readonly name: string;
  readonly scope: Scope;
  /** The class or function, with its type arguments. */
  readonly source?: DeclaredType;
  /** The arguments of the constructor or function. An alias has one. */
  readonly dependencies: Dependency[];
  readonly postConstruct: readonly Hook[];
  /** In the order in which they run. */
  readonly preDestroy: readonly Hook[];
  /** True if the class has an `@OnStart` or `@OnStop` method that a container would run. */
  readonly hasServiceHook?: boolean;
  /** Whether the factory returns a promise always, only sometimes, or never. */
  readonly promise?: 'always' | 'sometimes';
  /** True if the value is declared as `T | undefined`, so that only an optional dependency can take it. */
  readonly isOptional?: boolean;
  /** True for an input that is declared with a question mark. */
  readonly mayBeLeftOut?: boolean;
  /** True if `undefined` or `null` can be the value, so that neither can mean "not yet built". */
  readonly isNullable?: boolean;
  /** False if the class's source shows that its instances have no disposer. */
  readonly mayBeDisposable?: boolean;
  /** True if the factory's value looks like something that the application does not have to close. */
  readonly mayBeStream?: boolean;
  readonly mayBeServer?: boolean;
}

export interface Export {
  readonly name: string;
  readonly dependency: Dependency;
}

/** One interface that extends `Wiring`. */
export interface WiringModel {
  readonly reference: Reference;
  readonly node: TS.Node;
  readonly providers: readonly Provider[];
  readonly exports: readonly Export[];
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
  return kind === 'class' ? source!.text : key.type.text;
}

export function isOfKind<Kind extends DeclaredType['kind']>(
  type: DeclaredType | undefined,
  kind: Kind,
): type is TypeOfKind<Kind> {
  return type?.kind === kind;
}

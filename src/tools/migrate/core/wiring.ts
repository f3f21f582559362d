import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { postOrder, reach } from '../../../support/graph';
import { Flow, type TokenKey, type Tokens } from './flow';
import type { Source } from './source';

export interface Binding {
  /** The call or the decorator that makes the binding. */
  readonly node: TS.Node;
  readonly tokens: Tokens;
  /** The container, unless a decorator makes the binding in the global one. */
  readonly container?: TS.Node;
  /** The classes that it constructs. */
  readonly classes: readonly TS.ClassLikeDeclaration[];
  readonly isSingleton: boolean;
}

/** What a token is used as, somewhere in the program. */
export type Trait =
  | 'bound'
  /** A class decorator binds it. Tenon resolves such a token, but does not count it as bound. */
  | 'declared'
  | 'requested'
  | 'collection'
  /** It is a collection that includes the entries of parent containers. */
  | 'chained'
  | 'bound by name'
  | 'requested by name'
  | 'optional'
  /** Its instances have something to clean up. */
  | 'disposable';

/** What the whole program does with its tokens. One line often cannot be translated without knowing that. */
export class Wiring {
  readonly flow: Flow;
  readonly bindings = new Map<TS.Node, Binding>();
  /** The classes of the program, whether or not a container builds them. */
  readonly classes: TS.ClassLikeDeclaration[] = [];
  /** The expressions that make a child container. */
  readonly children = new Set<TS.Node>();
  /** The calls that load modules, with their containers. */
  readonly loads: { readonly container: TS.Node; readonly modules: readonly TS.Node[] }[] = [];
  /** The keys of all uses. */
  readonly used = new Set<string>();
  private readonly traits = new Map<Trait, Set<TokenKey>>();
  private readonly dependencies = new Map<TokenKey, TokenKey[]>();
  private readonly acyclic = new Set<TokenKey>();
  private loadedByChild: Set<TS.Node> | undefined;
  private holders: Map<TokenKey, TS.ClassLikeDeclaration> | undefined;

  constructor(private readonly source: Source) {
    this.flow = new Flow(source);
  }

  note(trait: Trait, keys: readonly TokenKey[]): void {
    for (const key of keys) getOrAdd(this.traits, trait, () => new Set()).add(key);
  }

  has(trait: Trait, key: TokenKey): boolean {
    return this.traits.get(trait)?.has(key) === true;
  }

  all(trait: Trait): TokenKey[] {
    return [...(this.traits.get(trait) ?? [])];
  }

  hasAny(trait: Trait): boolean {
    return this.traits.has(trait);
  }

  keysOf(token: TS.Node | undefined): readonly TokenKey[] {
    return token ? this.flow.tokensOf(token).keys : [];
  }

  /** Whether one of the tokens that the expression is known to stand for has the trait. */
  is(trait: Trait, token: TS.Node | undefined): boolean {
    return this.hasAny(trait) && this.keysOf(token).some((key) => this.has(trait, key));
  }

  classesOf(node: TS.Node | undefined): TS.ClassLikeDeclaration[] {
    return this.keysOf(node).filter((key) => this.isClass(key));
  }

  isClass(key: TokenKey): key is TS.ClassLikeDeclaration {
    return typeof key !== 'string' && this.source.ts.isClassLike(key);
  }

  bind(binding: Binding): void {
    this.bindings.set(binding.node, binding);
    this.note(binding.container ? 'bound' : 'declared', binding.tokens.keys);
    // A helper that binds many tokens to many classes does not show which belongs to which.
    if (binding.tokens.keys.length === 1) this.depend(binding.tokens.keys[0], binding.classes);
  }

  depend(consumer: TokenKey, keys: readonly TokenKey[]): void {
    getOrAdd(this.dependencies, consumer, () => []).push(...keys);
  }

  /** Whether building one of the class's dependencies asks for the class again. */
  isOnCycle(consumer: TokenKey, dependencies: readonly TokenKey[]): boolean {
    // What has been searched in full and has no cycle is never searched again, which keeps the total time linear.
    const next = (key: TokenKey): TokenKey[] =>
      this.dependenciesOf(key).filter((each) => !this.acyclic.has(each));
    const order = postOrder(dependencies, next);
    for (const key of order) if (next(key).length === 0) this.acyclic.add(key);
    return order.includes(consumer);
  }

  /** Whether the expression can be shown to be a child container, at least on one path. */
  isChild(container: TS.Node | undefined): boolean {
    if (!container || this.children.size === 0) return false;
    const { ts } = this.source;
    return this.flow.originsOf(container, true).some((origin) => {
      const parameter = ts.isBindingElement(origin) ? origin.parent.parent : origin;
      return ts.isParameter(parameter)
        ? this.modulesOfChildren().has(parameter.parent.parent)
        : this.children.has(origin);
    });
  }

  /** Finds a singleton of a parent container that would be built with a child's binding of the token. */
  singletonThatNeeds(key: TokenKey): TS.ClassLikeDeclaration | undefined {
    if (!this.holders) {
      const holders = (this.holders = new Map<TokenKey, TS.ClassLikeDeclaration>());
      for (const { classes, isSingleton, container } of this.bindings.values()) {
        if (!isSingleton || this.isChild(container)) continue;
        const unseen = (each: TokenKey): TokenKey[] =>
          this.dependenciesOf(each).filter((it) => !holders.has(it));
        for (const holder of classes)
          for (const each of reach(unseen(holder), unseen)) holders.set(each, holder);
      }
    }
    return this.holders.get(key);
  }

  private dependenciesOf(key: TokenKey): TokenKey[] {
    const owners = this.isClass(key) ? this.source.lineageOf(key) : [key];
    return owners.flatMap((owner) => this.dependencies.get(owner) ?? []).filter((each) => each !== key);
  }

  private modulesOfChildren(): Set<TS.Node> {
    if (this.loadedByChild) return this.loadedByChild;
    const modules = (this.loadedByChild = new Set());
    for (const load of this.loads.filter(({ container }) => this.isChild(container)))
      for (const module of load.modules)
        for (const origin of this.flow.originsOf(module, true)) modules.add(origin);
    return modules;
  }
}

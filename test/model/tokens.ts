/** The real tokens and markers that a scenario's strings and edges stand for. */
import { all, anyNamed, asyncFactoryOf, factoryOf, forwardRef, getter, InjectionToken, lazy } from 'tenon-di';
import { named, optional, type Dependency, type Resolver, type Token } from 'tenon-di';
import type { Binding } from './rules/wiring';
import { ANY_NAME, CLASSES, LEAVES, NAMES, SPELLED, type Edge } from './scenario';

export const QUALIFIERS = new Map(['1', 1, Symbol('1')].map((qualifier, i) => [NAMES[i], qualifier]));

/** What every getter with an `outside` value gives there. */
export const OUTSIDE = { name: 'outside' };

const MARKERS = { one: (it: Dependency) => it, optional, all, lazy, getter };

export class Tokens {
  /** The class that each binding builds. */
  readonly classes = new Map<Binding, unknown>();
  private readonly tokens = new Map<string, Token>([[SPELLED, SPELLED]]);

  constructor() {
    const base = new InjectionToken('Q');
    this.tokens.set(ANY_NAME, anyNamed(base));
    for (const [token, qualifier] of QUALIFIERS) this.tokens.set(token, named(base, qualifier));
    for (const token of [...CLASSES, ...LEAVES]) this.tokens.set(token, new InjectionToken(token));
  }

  of(token: string): Token {
    return this.tokens.get(token)!;
  }

  /** Makes an `@Injectable` class the token of its name. */
  declare(binding: Binding, Class: Token): void {
    this.tokens.set(binding.token, Class);
    this.classes.set(binding, Class);
  }

  /** With `forward`, the token's class need not be declared yet. */
  dependency({ token, how, takes, outside }: Edge, forward = false): Dependency {
    const target = forward && CLASSES.includes(token) ? forwardRef(() => this.of(token)) : this.of(token);
    if (takes)
      return (how === 'factoryOf' ? factoryOf : asyncFactoryOf)(
        target,
        takes.map((it) => this.of(it)),
      );
    return how === 'getter' && outside ? getter(target, { outside: OUTSIDE }) : MARKERS[how as 'one'](target);
  }

  ask(resolver: Resolver, edge: Edge, async = false): unknown {
    const token = this.of(edge.token);
    if (edge.takes) return resolver.resolve(this.dependency(edge) as Token);
    if (edge.how === 'kept') return () => resolver.resolve(token);
    if (edge.how === 'optional') return resolver.tryResolve(token);
    if (edge.how === 'all') return async ? resolver.resolveAllAsync(token) : resolver.resolveAll(token);
    return async ? resolver.resolveAsync(token) : resolver.resolve(token);
  }
}

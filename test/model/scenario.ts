/** A scenario is plain data: some `@Injectable` classes, and steps to take. Tokens are short strings. */
import type { Replacement } from '../support/replacements';

/** These stand for `named(Q, name)`. */
export const NAMES = ["Q'1'", 'Q1', 'Qsymbol'];
/** This stands for `anyNamed(Q)`. */
export const ANY_NAME = 'Q*';
/** This is the string token on which the name `'1'` falls back. */
export const SPELLED = 'Q:1';
/** These depend on nothing. They are what factories take, scopes provide and tenants bind. */
export const LEAVES = ['A', 'B'];
export const CLASSES = ['T0', 'T1', 'T2', 'T3', 'T4'];

export type Lifetime = 'singleton' | 'container' | 'request' | 'transient';

export interface Edge {
  token: string;
  /** A factory that takes a resolver has `kept` in place of `lazy` and `getter`: it asks the resolver later. */
  how: 'one' | 'optional' | 'all' | 'lazy' | 'getter' | 'kept' | 'factoryOf' | 'asyncFactoryOf';
  /** The tokens that a factory takes. */
  takes?: string[];
  /** Whether a getter has an `outside` value. */
  outside?: boolean;
}

export interface Provider {
  /** A `resolver` is a factory with no `deps`, which asks its resolver for its edges. */
  kind: 'class' | 'factory' | 'resolver' | 'value' | 'alias' | 'scopeValue' | 'childValue';
  /** A wrapper ignores this, and has the lifetime of what it wraps. */
  scope?: Lifetime;
  /** An alias has one: its target. */
  deps: Edge[];
  /** Whether it depends on `INJECTION_POINT`. */
  point?: boolean;
  /** Whether it takes all its dependencies in one `props` object. */
  props?: boolean;
  /** Whether it depends on `Container`, and so tells the checks whose it is. */
  witness?: boolean;
  /** Where the creation ends, and so where it waits or fails. By default, in the constructor or factory. */
  hook?: 'postConstruct' | 'onActivation';
  /** An `undeclared` one is a plain function that returns a promise. */
  async?: 'declared' | 'undeclared';
  /** Whether its async work and its start and stop hooks wait for a `release` step, not just for a microtask. */
  slow?: boolean;
  /** How many of its first creations fail. */
  failures?: number;
  disposer?: 'onDispose' | 'preDestroy' | 'symbol';
  disposal?: 'slow' | 'fails' | 'usesLazyEdges';
  /** Whether a singleton has start and stop hooks. */
  starts?: boolean;
  /** What other decorators replace a class with, innermost first. The model expects no difference. */
  replacedBy?: Replacement[];
}

/** An `@Injectable` class, which is the token at its index in `CLASSES` and may be the default of another. */
export interface Declaration extends Provider {
  claims?: string;
  /** How many of its replacements are made before `@Injectable` is applied. By default, all are. */
  injectableAfter?: number;
}

/** Here and in steps, `at`, `which` and `ambient` pick among what exists by then, counting round. */
export interface Request {
  at: number;
  edge: Edge;
  async: boolean;
  ambient?: number;
}

export interface Change {
  do: 'bind' | 'rebind' | 'append' | 'wrap';
  at: number;
  token: string;
  provider: Provider;
}

export type Step =
  | Change
  | { do: 'unbind'; at: number; token: string }
  | { do: 'provide'; at: number; token: string }
  | { do: 'child'; at: number; isolate?: true | string[] }
  | { do: 'scope' | 'validate' | 'start' | 'abort'; at: number }
  /** Middleware that `defers` holds back the creations of that lifetime until a `release` step. */
  | { do: 'middleware'; at: number; defers?: Lifetime }
  | { do: 'dispose' | 'release'; at: number; ambient?: number }
  | { do: 'resolve'; requests: Request[] }
  | { do: 'use'; which: number[]; owned: boolean; ambient?: number }
  | { do: 'settle' };

export interface Scenario {
  declared: (Declaration | undefined)[];
  steps: Step[];
}

export const showEdge = ({ token, how, takes, outside }: Edge) =>
  how === 'one' ? token : `${how}(${token}${takes ? `, [${takes}]` : outside ? ', outside' : ''})`;

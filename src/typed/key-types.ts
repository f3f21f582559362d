/*
 * The arithmetic of keys. A layer's keys are a flat intersection of one-key objects, and no type here wraps
 * the one from the step before: the checker gives up on types that are nested a hundred deep.
 */

// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it vanishes from an intersection
export type None = {};

export type KeyOf<T> = keyof T & string;

/** The same keys as one object, for tooltips and errors. */
export type Flat<T> = { [K in keyof T]: T[K] } & None;

/** What a new definition of `K` must fit: the earlier one, if there is one. */
export type Earlier<P, K> = K extends keyof P ? P[K] : unknown;

/** The layer's own key hides a requirement of the same name. */
type Value<R, P, K> = K extends keyof P ? P[K] : R[K & keyof R];

/** The arguments that the keys `D` give. */
export type Values<R, P, D> = { -readonly [I in keyof D]: Value<R, P, D[I]> };

/** The `deps` lists that fit the parameters `A`. It tries every key, so it is only used to word an error. */
export type KeysFor<R, P, A> = { readonly [I in keyof A]: Fitting<R, P, A[I], keyof R | keyof P> };
type Fitting<R, P, T, K> = K extends unknown ? (Value<R, P, K> extends T ? K : never) : never;

/** The keys are a type argument only so that the compiler's error shows them. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export type FactoryOf<_Keys, A, V> = (...values: Extract<A, unknown[]>) => V;

/** Like `Omit`, but rebuilt from pairs, so that the result does not refer to `T`. */
export type Without<T, K> = [keyof T & K] extends [never]
  ? T
  : [keyof T] extends [K]
    ? None
    : Flat<FromPairs<Pairs<T, Exclude<keyof T, K>>>>;

type Pair<K, V> = { key: K; value: V };
type Pairs<T, K extends keyof T> = K extends unknown ? Pair<K, T[K]> : never;
type FromPairs<E extends Pair<PropertyKey, unknown>> = { [Each in E as Each['key']]: Each['value'] };

/** The keys of `Given` that `Wanted` has too, with a type that does not fit. */
export type Misfits<Given, Wanted, K = keyof Given & keyof Wanted> = K extends keyof Given & keyof Wanted
  ? [Given[K]] extends [Wanted[K]]
    ? never
    : K
  : never;

/** If there are such keys, this is a type that no layer has and that the error explains. */
export type Refuse<Keys, Why extends string> = [Keys] extends [never] ? unknown : { [_ in Why]: Keys };

/** Building blocks for random scenarios. */
import fc from 'fast-check';
import { replacements, type Replacement } from '../support/replacements';

type Weighted<T> = [weight: number, arbitrary: fc.Arbitrary<T>];

export const mix = <T>(...choices: Weighted<T>[]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

/** Shrinks towards the first choice. */
export const pick = <const T>(...choices: [weight: number, value: T][]) =>
  fc.constantFrom(...choices.flatMap(([weight, value]) => Array<T>(weight).fill(value)));

export const rarely = <T>(oneIn: number, arbitrary: fc.Arbitrary<T>) =>
  fc.oneof(
    { withCrossShrink: true },
    { weight: oneIn - 1, arbitrary: fc.constant(undefined) },
    { weight: 1, arbitrary },
  );

export const record = <const T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record<T>(fields, { noNullPrototype: true }) as fc.Arbitrary<T>;

export const just = fc.constant;

/** Picks among what exists by then, counting round. */
export const index = fc.nat(59);

export const upTo = <T>(maxLength: number, item: fc.Arbitrary<T>) =>
  fc.array(item, { maxLength, size: 'max' });

const replacement = fc.constantFrom(...(Object.keys(replacements) as Replacement[]));
// These two keep no link to the class inside them, so Tenon cannot follow them to an undecorated replacement.
const INNERMOST: Replacement[] = [
  'a subclass that is written as a function',
  'a function that becomes the constructor of its prototype',
];

/** What other decorators replace a class with, innermost first. */
export const replacementChain = fc
  .array(replacement, { minLength: 1, maxLength: 3 })
  .map((chain) => chain.filter((it, i) => i === 0 || !INNERMOST.includes(it)));

export function replaced<C>(Class: C, by: Replacement[] = []): C {
  return by.reduce((inner, name) => replacements[name](inner), Class);
}

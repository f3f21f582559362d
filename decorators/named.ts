import { shared } from './shared';
import { displayName, InjectionToken, type Token } from './tokens';
import { weakValueMap, type Table } from './weak-value-map';

/** Tells the variants of a token apart. `1` and `'1'` are different names. */
export type Name = string | number | symbol;

export interface NamedToken extends InjectionToken {
  readonly base: Token;
  readonly qualifier: Name;
  /** The string token that is tried when this one is not bound. Only a string name has one. */
  readonly spelled: string | undefined;
}

// Older copies of Tenon put a `Map` here, and use only its `get` and `set`.
type Variants = Table<Name, NamedToken>;

const ofObjects = shared('named-objects', () => new WeakMap<object, Variants>());
const ofPrimitives = shared('named-primitives', () => new Map<string | symbol, Variants>());

/** Gives the same token for the same base and name, for as long as anyone holds that token. */
export function namedToken(base: Token, qualifier: Name): NamedToken {
  const primitive = typeof base === 'string' || typeof base === 'symbol';
  const table = (primitive ? ofPrimitives : ofObjects) as Map<Token, Variants>;
  let variants = table.get(base);
  if (!variants) table.set(base, (variants = weakValueMap(primitive ? forgetting(base) : undefined)));

  let token = variants.get(qualifier);
  if (!token) {
    const name = displayName(base);
    const isString = typeof qualifier === 'string';
    const plain = new InjectionToken(`${name} (name ${isString ? `"${qualifier}"` : String(qualifier)})`);
    token = Object.assign(plain, { base, qualifier, spelled: isString ? `${name}:${qualifier}` : undefined });
    variants.set(qualifier, token);
  }
  return token;
}

function forgetting(base: string | symbol): () => void {
  return () => ofPrimitives.delete(base);
}

export function isNamed(token: Token): token is NamedToken {
  return typeof token === 'object' && 'qualifier' in token;
}

/** Gives the string token on which a named token falls back, if it has one. */
export function spellingOf(token: Token): string | undefined {
  return isNamed(token) ? token.spelled : undefined;
}

import { shared } from './shared';
import { displayName, InjectionToken, type Token } from './tokens';
import { weakValueMap, type Table } from './weak-value-map';

export interface NamedToken extends InjectionToken {
  readonly base: Token;
  readonly qualifier: string;
  /** The string token that is tried when this one is not bound. */
  readonly spelled: string;
}

// Older copies of Tenon put a `Map` here, and use only its `get` and `set`.
type Variants = Table<string, NamedToken>;

const ofObjects = shared('named-objects', () => new WeakMap<object, Variants>());
const ofPrimitives = shared('named-primitives', () => new Map<string | symbol, Variants>());

/** Gives the same token for the same base and name, for as long as anyone holds that token. */
export function namedToken(base: Token, qualifier: string): NamedToken {
  const primitive = typeof base === 'string' || typeof base === 'symbol';
  const table = (primitive ? ofPrimitives : ofObjects) as Map<Token, Variants>;
  let variants = table.get(base);
  if (!variants) table.set(base, (variants = weakValueMap(primitive ? forgetting(base) : undefined)));

  let token = variants.get(qualifier);
  if (!token) {
    const name = displayName(base);
    const plain = new InjectionToken(`${name} (name "${qualifier}")`);
    token = Object.assign(plain, { base, qualifier, spelled: `${name}:${qualifier}` });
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

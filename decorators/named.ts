import { shared } from './shared';
import { displayName, InjectionToken, type Token } from './tokens';

export interface NamedToken extends InjectionToken {
  readonly base: Token;
  readonly qualifier: string;
  /** The string token that is tried when this one is not bound. */
  readonly spelled: string;
}

type Variants = Map<string, NamedToken>;

const ofObjects = shared('named-objects', () => new WeakMap<object, Variants>());
const ofPrimitives = shared('named-primitives', () => new Map<string | symbol, Variants>());

/** Always gives the same token for the same base and name. */
export function namedToken(base: Token, qualifier: string): NamedToken {
  const primitive = typeof base === 'string' || typeof base === 'symbol';
  const table = (primitive ? ofPrimitives : ofObjects) as Map<Token, Variants>;
  let variants = table.get(base);
  if (!variants) table.set(base, (variants = new Map<string, NamedToken>()));

  let token = variants.get(qualifier);
  if (!token) {
    const name = displayName(base);
    const plain = new InjectionToken(`${name} (name "${qualifier}")`);
    token = Object.assign(plain, { base, qualifier, spelled: `${name}:${qualifier}` });
    variants.set(qualifier, token);
  }
  return token;
}

export function isNamed(token: Token): token is NamedToken {
  return typeof token === 'object' && 'qualifier' in token;
}

import { NOTHING } from '../../decorators/intercept';
import type { Wish } from '../../decorators/markers';
import { namedToken } from '../../decorators/named';
import { isToken, type Token } from '../../decorators/tokens';
import type { Problem } from '../errors/fault';
import { brokenForwardRef, importLoop, noTypes, unusableType } from '../errors/metadata-problems';
import { mapped } from '../support/collections';

/** One dependency, with its token settled. */
export class Need {
  readonly optional: boolean;
  readonly fallback: unknown;
  readonly all: boolean;
  readonly defer: Wish['defer'];

  constructor(
    readonly token: Token,
    /** The parameter or field that asks, for messages. */
    readonly site: string | undefined,
    wish?: Wish,
    /** Why the token could not be told. */
    readonly flaw?: { readonly owner: Token; readonly problem: Problem },
  ) {
    this.optional = wish?.optional === true;
    this.fallback = wish?.fallback;
    this.all = wish?.all === true;
    this.defer = wish?.defer;
  }
}

/** Stands for the emitted type when the compiler emitted none. `undefined` means an import loop. */
export const NOT_EMITTED: unique symbol = Symbol();

export const CONSTRUCTOR = 'constructor parameter';

/** What compilers emit for types that are no class of the user's. */
const VAGUE = new Set<unknown>([Object, Function, Array, String, Number, Boolean, Symbol, BigInt, Promise]);

export function flawed(owner: Token, problem: Problem): Need {
  return new Need(NOTHING, undefined, undefined, { owner, problem });
}

/** Settles what `owner` asks for at `site`. An unknown dependency is never guessed. */
export function needOf(owner: Token, site: string, wish: Wish | undefined, type: unknown = undefined): Need {
  let token = type;
  if (wish?.forward) {
    token = attempt(wish.forward);
    if (!isToken(token)) return flawed(owner, brokenForwardRef(owner, site));
  } else if (wish && 'token' in wish) {
    token = wish.token;
  } else if (type === NOT_EMITTED) {
    return flawed(owner, noTypes(owner, site, true));
  } else if (VAGUE.has(type)) {
    return flawed(owner, unusableType(owner, site, type as Token));
  }
  if (!isToken(token)) return flawed(owner, importLoop(owner, site));
  return new Need(wish?.name === undefined ? token : namedToken(token, wish.name), site, wish);
}

const constructorSites: string[] = [];

/** Nearly all sites are the first few constructor parameters, whose names are made once. */
export function siteOf(place: string, index: number): string {
  if (place !== CONSTRUCTOR) return `${place} ${index + 1}`;
  return (constructorSites[index] ??= `${place} ${index + 1}`);
}

export function needsOf(owner: Token, place: string, wishes: readonly Wish[]): readonly Need[] {
  return mapped(wishes, (wish, i) => needOf(owner, siteOf(place, i), wish));
}

/** A `forwardRef` that is read too early throws a `ReferenceError`. */
function attempt(forward: () => unknown): unknown {
  try {
    return forward();
  } catch {
    return undefined;
  }
}

import { editDistance } from '../../decorators/edit-distance';
import { claims, metadataOf } from '../../decorators/metadata';
import { isNamed, type Name } from '../../decorators/named';
import { displayName, type Token } from '../../decorators/tokens';
import { spell } from './problems';
import { shorten, show } from './text';

/** The facts from which the hints for a missing token are chosen. */
export interface Surroundings {
  /** The tokens that could have been meant. */
  readonly known: readonly Token[];
  readonly boundInChild: boolean;
  /** Whether `@Injectable` would provide it, but for `autoResolve: false`. */
  readonly switchedOff: boolean;
}

/** The likely reasons why `token` is missing, each with its fix. */
export function suggestions(token: Token, { known, boundInChild, switchedOff }: Surroundings): string[] {
  const bind = `bind(${spell(token)})`;
  if (boundInChild) {
    return [
      'It is bound only in a child container. A parent, and the singletons it holds, cannot see into a child.',
      'Bind it in the parent, or resolve from the child. If a singleton needs it, make the child with { isolate: true }.',
    ];
  }
  if (switchedOff) {
    const how = claims.has(token) ? `toClass(${spell(claims.get(token)![0])})` : 'toSelf()';
    return [`@Injectable does not count while autoResolve is off. Add ${bind}.${how}.`];
  }

  const others = known.filter((other) => other !== token);
  const found = namesake(token, others) ?? otherNames(token, others);
  if (found) return found;

  // Two named tokens look alike whatever their bases are.
  const meant = isNamed(token) ? undefined : nearest(displayName(token), others.map(displayName));
  const hints = meant === undefined ? [] : [`Did you mean ${show(meant)}?`];
  if (typeof token !== 'function')
    return [
      ...hints,
      `${hints.length > 0 ? 'If not, add' : 'Add'} ${bind} to the container, or load the module that does.`,
    ];

  const heir = others.find((other) => Object.prototype.isPrototypeOf.call(token, other));
  if (heir) hints.push(`Did you mean its subclass ${show(heir)}? Then add ${bind}.toAlias(${spell(heir)}).`);
  const aside = metadataOf(Object.getPrototypeOf(token) as object)?.injectable
    ? ' (it is not inherited)'
    : '';
  return [
    ...hints,
    `${hints.length > 0 ? 'If not, add' : 'Add'} ${bind}.toClass(Implementation), .toFactory(...) or .toSelf().`,
    `Is it your own class, and not abstract? Mark ${show(token)} @Injectable()${aside} instead.`,
  ];
}

export function neverFinished(token: Token): string[] {
  return [
    `Its binding was never finished. Follow bind(${spell(token)}) with toSelf(), toClass(), toValue() or a factory.`,
  ];
}

function namesake(token: Token, others: readonly Token[]): string[] | undefined {
  const twin = others.find((other) => displayName(other) === displayName(token));
  if (twin === undefined) return undefined;
  return [
    `A different token is also called ${show(token)}. Tokens match by identity, not by name.`,
    typeof twin === typeof token
      ? 'Define it once, and import that one in both places.'
      : `That one is ${kindOf(twin)}, and this one ${kindOf(token)}. Use the same in both places.`,
  ];
}

function kindOf(token: Token): string {
  if (typeof token === 'object') return "an InjectionToken or a layer's private key";
  return `a ${typeof token === 'function' ? 'class' : typeof token}`;
}

/** Explains a token that is bound, but under another name or with no name. */
function otherNames(token: Token, others: readonly Token[]): string[] | undefined {
  const base = isNamed(token) ? token.base : token;
  const names = others.flatMap((other) => nameUnder(base, other) ?? []);
  const wanted = isNamed(token) && token.qualifier;
  const spellings = names.filter((name) => typeof name === 'string');
  const meant = typeof wanted === 'string' ? nearest(wanted, spellings) : undefined;
  if (meant !== undefined) return [`Did you mean the name "${show(meant)}"?`];
  if (names.length > 0) {
    const list = shorten(
      names.map((name) => (typeof name === 'string' ? `"${show(name)}"` : show(String(name)))),
    ).join(', ');
    return [`It is bound under the names ${list}. Pick one with @Named(name) or named(token, name).`];
  }
  return others.includes(base)
    ? [`It is bound with no name. Drop the name, or add bind(${spell(token)}).`]
    : undefined;
}

/** The name under which `token` stands for `base`, as a named token or as a string such as `Mailer:bulk`. */
function nameUnder(base: Token, token: Token): Name | undefined {
  if (isNamed(token)) return token.base === base ? token.qualifier : undefined;
  const prefix = `${displayName(base)}:`;
  return typeof token === 'string' && token.startsWith(prefix) ? token.slice(prefix.length) : undefined;
}

/** Finds the candidate of which `wanted` is a likely typo. Allowing more edits would give false hints. */
export function nearest(wanted: string, candidates: readonly string[]): string | undefined {
  let best: string | undefined;
  let limit = wanted.length < 3 ? 0 : wanted.length < 9 ? 1 : 2;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) > limit) continue;
    // Names that differ only in a number, such as `replica1` and `replica2`, are not typos.
    if (candidate.replace(/\d+/g, '0') === wanted.replace(/\d+/g, '0')) continue;
    const edits = editDistance(wanted.toLowerCase(), candidate.toLowerCase());
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

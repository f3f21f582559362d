import { isNamed } from '../../decorators/named';
import { displayName, type Token } from '../../decorators/tokens';
import { show } from './text';

/** What is known around a token that has no binding. */
export interface Surroundings {
  /** The tokens that could have been meant. */
  readonly known: readonly Token[];
  readonly boundInChild: boolean;
  /** Whether `@Injectable` would provide it, but for `autoResolve: false`. */
  readonly switchedOff: boolean;
}

/** The likely reasons why `token` is missing, each with its fix. */
export function suggestions(token: Token, { known, boundInChild, switchedOff }: Surroundings): string[] {
  const name = show(token);
  if (boundInChild) {
    return [
      'It is bound only in a child container. A parent, and the singletons it holds, cannot see into a child.',
      'Bind it in the parent, or resolve from a child made with { isolate: true }.',
    ];
  }
  if (switchedOff)
    return [`@Injectable does not count while autoResolve is off. Bind it with bind(${name}).`];
  if (known.some((other) => other !== token && displayName(other) === displayName(token))) {
    return [
      `A different token is also called ${name}. Tokens match by identity, not by name: import the same one in both places.`,
    ];
  }

  const variants = known.filter(isNamed).filter(({ base }) => base === (isNamed(token) ? token.base : token));
  const names = variants.map(({ qualifier }) => qualifier);
  const meantName = isNamed(token) ? nearest(token.qualifier, names) : undefined;
  if (meantName !== undefined) return [`Did you mean the name "${show(meantName)}"?`];
  if (names.length > 0) {
    const list = names.slice(0, 8).map((each) => `"${show(each)}"`);
    return [
      `It is bound under the names ${list.join(', ')}. Pick one with @Named(name) or named(token, name).`,
    ];
  }

  const fix =
    typeof token === 'function'
      ? `Mark ${name} @Injectable(), or bind it: bind(${name}).toSelf() or .toClass(Implementation).`
      : 'Bind it with container.bind(token), or load the module that does.';
  const meant = nearest(displayName(token), known.filter((other) => other !== token).map(displayName));
  return meant === undefined ? [fix] : [`Did you mean ${show(meant)}?`, fix];
}

function nearest(wanted: string, candidates: readonly string[]): string | undefined {
  let best: string | undefined;
  let limit = Math.min(3, Math.ceil(wanted.length / 4));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) > limit) continue;
    const edits = distance(wanted.toLowerCase(), candidate.toLowerCase());
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** Edits from `a` to `b`, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (swapped) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, above] = [above, row];
  }
  return above[b.length];
}

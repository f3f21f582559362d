// Tells the containers of the process which of their plans a newly decorated class can affect.
import { revisions, shared } from './shared';
import { superclassOf, type Class, type Token } from './tokens';

const { seen, log, counts } = shared('declarations', () => ({
  /** A plan has read these classes, or has found that nothing provides them. */
  seen: new WeakMap<object, 'read' | 'missing'>(),
  log: [] as Token[],
  counts: { logged: 0 },
}));

/** These tokens have gained a default that a plan may have missed, the oldest first. */
export const declared: readonly Token[] = log;

/** Counts the declarations after which every plan has to be made anew. An older copy of Tenon makes only those. */
export function rewrites(): number {
  return revisions.declarations - counts.logged;
}

export function noteRead(target: Class | undefined): void {
  for (let each = target; each; each = superclassOf(each)) seen.set(each, 'read');
}

export function noteMissing(target: object): void {
  if (!seen.has(target)) seen.set(target, 'missing');
}

/** A class is nearly always decorated as it is defined, and then only the token that it claims can be affected. */
export function noteDeclaration(target: Class, claimed: Token | undefined): void {
  const state = seen.get(target);
  if (state === 'missing') log.push(target);
  if (claimed !== undefined) log.push(claimed);
  if (state !== 'read') counts.logged++;
  revisions.declarations++;
  revisions.changes++;
}

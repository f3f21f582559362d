// Tells the containers of the process which of their plans a newly decorated class can affect.
import { ownMetadataOf } from './metadata';
import { revisions, shared } from './shared';
import { superclassOf, type Class, type Token } from './tokens';

export const declarations = shared('declarations', () => ({
  /** A plan has read these classes before they were `@Injectable`, or has found that nothing provides them. */
  read: new WeakSet<object>(),
  /** These tokens have gained a default, the oldest first. */
  claimed: [] as Token[],
  /** This many declarations could affect only the token that they claim. After any other, every plan is made anew. */
  harmless: 0,
}));

export function noteRead(target: Class | undefined): void {
  for (let each = target; each; each = superclassOf(each))
    if (!ownMetadataOf(each)?.injectable) declarations.read.add(each);
}

/** A class is nearly always decorated once, as it is defined, and so before any plan can have read it. */
export function noteDeclaration(target: Class, claimed: Token | undefined): void {
  if (claimed !== undefined) declarations.claimed.push(claimed);
  if (!ownMetadataOf(target)!.injectable && !declarations.read.has(target)) declarations.harmless++;
  revisions.declarations++;
  revisions.changes++;
}

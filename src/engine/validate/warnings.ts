import { metadataOf } from '../../../decorators/metadata';
import type { Class } from '../../../decorators/tokens';
import { show } from '../../errors/text';
import type { Node } from '../plan/node';
import { lineageOf } from '../reflect/hierarchy';

/** Describes wiring that is valid but probably not meant. `nodes` are those of a validated graph. */
export function warnings(nodes: readonly Node[]): string[] {
  return [...new Set(nodes.flatMap(lostRequestScope))];
}

/** A named subclass does not inherit its base's scope, so one request's data could reach the next. */
function lostRequestScope({ kind, caching, binding }: Node): string[] {
  if (kind !== 'class' || caching !== 'singleton' || binding!.scope) return [];
  const subclass = binding!.source as Class;
  const base = lineageOf(subclass).find((each) => metadataOf(each)?.scope);
  if (!base || metadataOf(base)!.scope !== 'request') return [];
  return [
    `${show(subclass)} is a singleton by default, but it extends the request-scoped ${show(base)}\n` +
      `  A subclass does not inherit the scope. Give it @Injectable({ scope: 'request' }), or 'singleton' if that is meant.`,
  ];
}

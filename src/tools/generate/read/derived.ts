// The parameters that nothing provides, but that can be computed from what is provided.
import { isOfKind, type DeclaredType, type Derivation } from '../model';
import type { ReadContext } from './context';
import { PLAIN, type Keys, type Match } from './keys';
import { propertiesOf } from './properties';
import type { Request } from './providers';
import { isMatchable } from './type-forms';

/** How to compute a value, and what to ask for to do so. */
export interface Formula {
  readonly derivation: Derivation;
  readonly requests: readonly Request[];
  /** True if nothing but its properties says that a named type is meant to be built. */
  readonly isImplied?: boolean;
}

/** Real parameters nest far less deeply. One that goes on is recursive. */
const MAX_DEPTH = 8;

/** How a request would fare. Plain data, such as a number, has no declaration that could be provided. */
type Prospect = 'provided' | 'dispensable' | 'missing' | 'data';

/** Whether the consumer can do without a value. */
export function isOptional({ isOmittable, hasDefault, injection }: Request, { absences }: Match): boolean {
  const isMarked = injection?.markers.some(({ name }) => name === 'optional');
  return isOmittable || hasDefault === true || isMarked === true || absences.length > 0;
}

/** Finds formulas. It changes nothing, so a formula may be tried and dropped. */
export class Formulas {
  constructor(
    private readonly context: ReadContext,
    private readonly keys: Keys,
  ) {}

  find(request: Request, match: Match): Formula | undefined {
    if (match.isList || (request.depth ?? 0) > MAX_DEPTH) return undefined;
    const expansions = this.context.types.expansions(match.type);
    const property = this.property(request, expansions);
    if (property || request.isExport) return property;
    return this.promise(request, match, expansions) ?? this.object(request, match);
  }

  /** For a named type that is partly provided, the properties that keep it from being built. */
  lackingProperties(request: Request, type: DeclaredType): string[] {
    const requests = this.requestsFor(request, type).map((each) => ({
      ...each,
      prospect: this.prospectOf(each),
    }));
    if (!requests.some(({ prospect }) => prospect === 'provided')) return [];
    return requests.flatMap(({ name, type, prospect }) =>
      prospect === 'missing' || prospect === 'data' ? `${name}: ${type.text}` : [],
    );
  }

  /** `Config['port']` */
  private property(request: Request, expansions: readonly DeclaredType[]): Formula | undefined {
    for (const type of expansions) {
      if (!isOfKind(type, 'indexed') || !isMatchable(type.object)) continue;
      const owner = partOf(request, type.object);
      if (this.prospectOf(owner) !== 'provided') continue;
      const { types } = this.context;
      const value = types.checked(type) ?? types.checked(types.expand(type) ?? type);
      return { derivation: { kind: 'property', name: type.property, value }, requests: [owner] };
    }
    return undefined;
  }

  /** `Promise<Client>`. If it is required and `Client` is missing, that is the type to report. */
  private promise(request: Request, match: Match, expansions: readonly DeclaredType[]): Formula | undefined {
    const type = expansions.at(-1)!;
    if (!this.context.types.isPromise(type)) return undefined;
    const value = partOf(request, type.args[0]);
    const prospect = this.prospectOf(value);
    const isRequired = !isOptional(request, match) && match.resultAbsences.length === 0;
    const isWanted = prospect === 'provided' || (isRequired && prospect !== 'data');
    return isWanted ? { derivation: { kind: 'promise' }, requests: [value] } : undefined;
  }

  /** `{ db, clock }: Deps` */
  private object(request: Request, match: Match): Formula | undefined {
    const isImplied = !request.isDestructured && match.type.kind !== 'anonymous';
    if (match.isGetter || (isImplied && request.depth)) return undefined;
    const requests = this.requestsFor(request, match.type);
    const prospects = new Set(requests.map((each) => this.prospectOf(each)));
    const isComplete = !prospects.has('missing') && !prospects.has('data');
    const dropsDefaults = request.hasDefaultValues && prospects.has('dispensable');
    const isWanted =
      isImplied || isOptional(request, match)
        ? isComplete && prospects.has('provided') && !dropsDefaults
        : prospects.has('provided') || prospects.has('missing') || (isComplete && requests.length > 0);
    if (!isWanted) return undefined;
    return { derivation: { kind: 'object', names: requests.map(({ name }) => name) }, requests, isImplied };
  }

  private requestsFor(request: Request, type: DeclaredType): (Request & { name: string })[] {
    return (propertiesOf(this.context, type) ?? []).map(({ name, node, type, isOptional }) => ({
      name,
      type,
      node: node ?? request.node,
      site: `property ${name} of ${request.site}`,
      isOmittable: isOptional,
      depth: (request.depth ?? 0) + 1,
    }));
  }

  private prospectOf(request: Request): Prospect {
    const match = this.keys.match({ ...PLAIN, type: request.type });
    const { type, isList, resultAbsences, rivals } = match;
    if (rivals || this.keys.isProvided(type) || isBuiltIn(this.context, type)) return 'provided';
    const parts = this.find(request, match)?.requests.map((each) => this.prospectOf(each));
    if (parts)
      return (['missing', 'data', 'provided'] as const).find((each) => parts.includes(each)) ?? 'dispensable';
    if (isOptional(request, match)) return 'dispensable';
    if (!isMatchable(type)) return isOfKind(type, 'unresolved') ? 'missing' : 'data';
    return isList || resultAbsences.length > 0 ? 'dispensable' : 'missing';
  }
}

/** Whether a container gives the type without a binding. */
export function isBuiltIn({ symbols }: ReadContext, type: DeclaredType): boolean {
  return isOfKind(type, 'named') && /^(Container|RequestScope)$/.test(symbols.tenonName(type.symbol) ?? '');
}

function partOf({ node, site, isExport, depth = 0 }: Request, type: DeclaredType): Request {
  return { node, site, type, isExport, isOmittable: false, depth: depth + 1 };
}

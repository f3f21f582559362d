import type TS from 'typescript';
import { endlessType, notAssignable, notATuple, twoLifetimes } from '../mistakes';
import { isOfKind, type DeclaredType, type Scope } from '../model';
import type { ReadContext } from './context';
import { MAX_NESTING } from './types';

/** One entry of `providers`, with tuples spread and aliases followed. */
export type Entry = { readonly node: TS.Node; readonly scope: Scope | undefined } & (
  | { readonly kind: 'class' | 'factory'; readonly source: DeclaredType }
  | { readonly kind: 'bind'; readonly type: DeclaredType; readonly source: DeclaredType }
);

const LIFETIMES = new Map<string | undefined, Scope>([
  ['PerRequest', 'request'],
  ['Transient', 'transient'],
]);

/** Flattens the `providers` of a wiring. An entry that two tuples both list counts once. */
export function readEntries(context: ReadContext, providers: TS.Symbol, wiring: TS.Node): Entry[] {
  const { symbols, types, report } = context;
  const entries = new Map<string, Entry>();
  const markerOf = (type: DeclaredType): string | undefined =>
    isOfKind(type, 'named') ? symbols.tenonName(type.symbol) : undefined;

  const visit = (
    written: DeclaredType,
    node: TS.Node,
    scope: Scope | undefined,
    trail: readonly string[],
  ): void => {
    if (trail.length > MAX_NESTING || trail.includes(written.id))
      return report(node, endlessType(written.text));
    const type = types.expansions(written).at(-1)!;
    const inner = [...trail, written.id];
    const marker = markerOf(type);
    const args = isOfKind(type, 'named') ? type.args : [];
    const add = (entry: Entry): void => {
      const id = `${scope} ${type.id}`;
      if (!entries.has(id)) entries.set(id, entry);
    };

    if (isOfKind(type, 'tuple')) {
      for (const member of type.members) {
        const isInstalled = !member.node || member.node.getSourceFile().isDeclarationFile;
        visit(member, isInstalled ? node : member.node, scope, inner);
      }
    } else if (LIFETIMES.has(marker) && args.length === 1) {
      if (scope) report(node, twoLifetimes());
      visit(args[0], node, LIFETIMES.get(marker), inner);
    } else if (marker === 'Bind' && args.length === 2) {
      if (!isAssignable(context, args[1], args[0])) report(node, notAssignable(args[1].text, args[0].text));
      add({ kind: 'bind', type: args[0], source: args[1], node, scope });
    } else if (marker === 'Factory' && args.length === 1) {
      add({ kind: 'factory', source: types.expansions(args[0]).at(-1)!, node, scope });
    } else {
      add({ kind: 'class', source: isOfKind(type, 'named') ? type : written, node, scope });
    }
  };

  const declared = types.readProperty(providers);
  const node = providers.valueDeclaration ?? wiring;
  if (isOfKind(types.expansions(declared).at(-1), 'tuple')) visit(declared, node, undefined, []);
  else report(node, notATuple());
  return [...entries.values()];
}

/** Inside a generic alias the nodes hold type parameters, and the compiler has checked their constraints. */
function isAssignable({ symbols }: ReadContext, source: DeclaredType, target: DeclaredType): boolean {
  const { ts, checker } = symbols;
  const nodes = [source.node, target.node].filter((node) => node && ts.isTypeNode(node)) as TS.TypeNode[];
  const isGeneric = (node: TS.Node): boolean =>
    Boolean(ts.findAncestor(node, ts.isTypeAliasDeclaration)?.typeParameters);
  if (nodes.length < 2 || nodes.some(isGeneric)) return true;
  return checker.isTypeAssignableTo(
    checker.getTypeFromTypeNode(nodes[0]),
    checker.getTypeFromTypeNode(nodes[1]),
  );
}

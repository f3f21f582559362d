import type TS from 'typescript';
import * as mistakes from '../mistakes';
import { HOOK_KINDS, isOfKind, type DeclaredType, type HookKind, type Scope } from '../model';
import type { ReadContext } from './context';
import { propertiesOf } from './properties';
import { MAX_NESTING } from './types';

/** A method that `Hooks` names. */
export interface NamedHook {
  readonly kind: HookKind;
  readonly method: string;
}

/** What the entries around a provider say about it. */
export interface Enclosure {
  readonly node: TS.Node;
  readonly scope: Scope | undefined;
  /** The innermost come first. */
  readonly hooks: readonly NamedHook[];
  /** The type that the provider wraps, if it is the second argument of `Wrap`. */
  readonly wrapped?: DeclaredType;
}

/** One entry of `providers`, with tuples spread and aliases followed. */
export type Entry = Enclosure &
  (
    | { readonly kind: 'class' | 'factory'; readonly source: DeclaredType }
    | { readonly kind: 'bind' | 'token'; readonly type: DeclaredType; readonly source: DeclaredType }
  );

const LIFETIMES = new Map<string | undefined, Scope>([
  ['PerRequest', 'request'],
  ['Transient', 'transient'],
]);

/** How many type arguments each entry of `tenon-di/wiring` takes. */
const ARITIES = new Map(
  Object.entries({ Bind: 2, Factory: 1, FromToken: 2, Hooks: 2, PerRequest: 1, Transient: 1, Wrap: 2 }),
);

/** Flattens the `providers` of a wiring. An entry that two tuples both list counts once. */
export function readEntries(context: ReadContext, providers: TS.Symbol, wiring: TS.Node): Entry[] {
  const { symbols, types, report } = context;
  const entries = new Map<string, Entry>();
  const markerOf = (type: DeclaredType): string | undefined =>
    isOfKind(type, 'named') ? symbols.tenonName(type.symbol) : undefined;

  const visit = (written: DeclaredType, around: Enclosure, trail: readonly string[]): void => {
    const { node, scope, hooks, wrapped } = around;
    if (trail.length > MAX_NESTING || trail.includes(written.id))
      return report(node, mistakes.endlessType(written.text));
    const type = types.expansions(written).at(-1)!;
    const enter = (inner: DeclaredType, change: Partial<Enclosure>): void =>
      visit(inner, { ...around, ...change }, [...trail, written.id]);
    const args = isOfKind(type, 'named') ? type.args : [];
    const name = markerOf(type);
    const marker = name && ARITIES.get(name) === args.length ? name : undefined;
    const add = (entry: Entry): void => {
      const id = JSON.stringify([scope, type.id, wrapped?.id, hooks]);
      if (entries.has(id)) return;
      entries.set(id, entry);
      if (wrapped && (scope || hooks.length > 0 || 'type' in entry)) report(node, mistakes.enclosedWrapper());
    };

    if (isOfKind(type, 'tuple')) {
      for (const member of type.members) {
        const isInstalled = !member.node || member.node.getSourceFile().isDeclarationFile;
        enter(member, { node: isInstalled ? node : member.node });
      }
    } else if (LIFETIMES.has(marker)) {
      if (scope) report(node, mistakes.twoLifetimes());
      enter(args[0], { scope: LIFETIMES.get(marker) });
    } else if (marker === 'Hooks') {
      enter(args[0], { hooks: [...readHooks(context, args[1], node), ...hooks] });
    } else if (marker === 'Wrap') {
      const isClass = markerOf(types.expansions(args[1]).at(-1)!) === undefined;
      if (isClass && !isAssignable(context, args[1], args[0]))
        report(node, mistakes.notAssignable(args[1].text, args[0].text, 'Wrap<Mailer, RetryingMailer>'));
      enter(args[1], { wrapped: args[0] });
    } else if (marker === 'Bind') {
      if (!isAssignable(context, args[1], args[0]))
        report(node, mistakes.notAssignable(args[1].text, args[0].text, 'Bind<Mailer, SmtpMailer>'));
      add({ ...around, kind: 'bind', type: args[0], source: args[1] });
    } else if (marker === 'FromToken') {
      add({ ...around, kind: 'token', type: args[0], source: types.expansions(args[1]).at(-1)! });
    } else if (marker === 'Factory') {
      add({ ...around, kind: 'factory', source: types.expansions(args[0]).at(-1)! });
    } else {
      add({ ...around, kind: 'class', source: isOfKind(type, 'named') ? type : written });
    }
  };

  const declared = types.readProperty(providers);
  const node = providers.valueDeclaration ?? wiring;
  if (isOfKind(types.expansions(declared).at(-1), 'tuple'))
    visit(declared, { node, scope: undefined, hooks: [] }, []);
  else report(node, mistakes.notATuple());
  return [...entries.values()];
}

function readHooks(context: ReadContext, methods: DeclaredType, node: TS.Node): NamedHook[] {
  const { types, output, report } = context;
  const properties = propertiesOf(context, methods);
  if (!properties) report(node, mistakes.unreadable('The second argument of Hooks', "{ dispose: 'close' }"));
  return (properties ?? []).flatMap(({ name, type }) => {
    const kind = HOOK_KINDS.find((each) => each === name);
    const literal = types.checked(type);
    if (!kind) report(node, mistakes.unknownHook(name, HOOK_KINDS));
    else if (!literal?.isStringLiteral())
      report(node, mistakes.unreadable(`The name of the ${kind} hook`, `one string, such as ${kind}: 'run'`));
    else if (output === 'app' && (kind === 'start' || kind === 'stop'))
      report(node, mistakes.needsContainer(`A ${kind} hook`));
    else return { kind, method: literal.value };
    return [];
  });
}

/** Inside a generic alias the checker has no types to compare, and the compiler has checked their constraints. */
function isAssignable({ symbols, types }: ReadContext, source: DeclaredType, target: DeclaredType): boolean {
  const [from, to] = [types.checked(source), types.checked(target)];
  return !from || !to || symbols.checker.isTypeAssignableTo(from, to);
}

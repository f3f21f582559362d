import { basename } from 'node:path';
import { getOrAdd } from '../../support/collections';
import * as mistakes from './mistakes';
import {
  dependenciesOf,
  isOfKind,
  targetsOf,
  titleOf,
  type Dependency,
  type Key,
  type Provider,
  type WiringModel,
} from './model';
import { candidatesFor } from './nearest';
import type { ReadContext } from './read/context';
import { validateWiring, type FaultyChain } from './stubs';
import { usageOf } from './warnings';

/** Reports each problem that the validator finds, at the parameter or provider that is at fault. */
export function validate(context: ReadContext, wiring: WiringModel): void {
  const { dependencies, chains } = validateWiring(wiring);
  let relatives: ReadonlyMap<string, Key[]> | undefined;
  const hints = new Map<Key, string[]>();
  for (const { code, dependency } of dependencies) {
    const { node, site, key } = dependency;
    if (code === 'MISSING_BINDING') {
      relatives ??= relativesOf(context, wiring);
      context.report(
        node,
        mistakes.missing(
          key!.name,
          site,
          getOrAdd(hints, key!, () => hintsFor(context, wiring, key!, relatives!)),
        ),
      );
    } else if (code === 'AMBIGUOUS_BINDING') {
      context.report(
        node,
        mistakes.ambiguous(
          key!.name,
          site,
          key!.providers.map(({ name }) => name),
        ),
      );
    }
  }
  const captives = new Set(
    dependencies.filter(({ code }) => code === 'CAPTIVE_DEPENDENCY').map((each) => each.dependency),
  );
  for (const chain of chains) reportChain(context, wiring, chain, captives);
}

function reportChain(
  { report }: ReadContext,
  wiring: WiringModel,
  { code, providers }: FaultyChain,
  captives: ReadonlySet<Dependency>,
): void {
  const links = (from: number): Dependency[] =>
    dependenciesOf(providers[from]).filter(
      (each) => !each.isGetter && targetsOf(each).includes(providers[from + 1]),
    );
  const namesFrom = (start: number): string[] => providers.slice(start).map(titleOf);
  if (code === 'MISSING_BINDING' || code === 'AMBIGUOUS_BINDING') return;

  if (code === 'CIRCULAR_DEPENDENCY') {
    // The chain may close at a list that it has passed before, and then ends with the list's consumer.
    const last = providers.at(-1)!;
    const repeated = providers.indexOf(last);
    if (repeated < providers.length - 1)
      return report(links(providers.length - 2)[0].node, mistakes.circular(namesFrom(repeated)));
    for (const dependency of dependenciesOf(last).filter((each) => !each.isGetter)) {
      const start = providers.findIndex((each) => targetsOf(dependency).includes(each));
      if (start >= 0)
        return report(dependency.node, mistakes.circular([...namesFrom(start), titleOf(providers[start])]));
    }
  } else if (code === 'CAPTIVE_DEPENDENCY') {
    const singleton = providers.map(({ scope }) => scope).lastIndexOf('singleton');
    const faulty = singleton < 0 ? [] : links(singleton).filter((each) => captives.has(each));
    for (const { node } of faulty) report(node, mistakes.captive(namesFrom(singleton)));
    if (faulty.length > 0) return;
  } else if (code === 'INVALID_BINDING') {
    const last = providers.at(-1);
    if (last?.hasServiceHook) return report(last.node, mistakes.serviceHook(titleOf(last), last.scope));
  }
  const [first] = providers;
  report(
    first?.node ?? wiring.node,
    code === 'TOO_DEEP' ? mistakes.tooDeep(titleOf(first)) : mistakes.refused(code, namesFrom(0)),
  );
}

/** The provided keys, by each name or type with which a missing one could be confused. */
function relativesOf({ types }: ReadContext, wiring: WiringModel): Map<string, Key[]> {
  const relatives = new Map<string, Key[]>();
  const add = (name: string, key: Key): void => void getOrAdd(relatives, name, () => []).push(key);
  for (const key of new Set(wiring.providers.flatMap(({ kind, key }) => (kind === 'derived' ? [] : key)))) {
    add(`name ${key.type.text}`, key);
    const sources = key.providers.flatMap(({ source }: Provider) => source ?? []);
    for (const { id } of [...types.expansions(key.type).slice(1), ...sources]) add(id, key);
  }
  return relatives;
}

function hintsFor(
  context: ReadContext,
  wiring: WiringModel,
  key: Key,
  relatives: ReadonlyMap<string, Key[]>,
): string[] {
  const { type } = key;
  const namesake = relatives.get(`name ${type.text}`)?.[0].type;
  const file = isOfKind(namesake, 'named') && namesake.symbol.declarations?.[0].getSourceFile().fileName;
  const lacking = wiring.lackingProperties.get(key) ?? [];
  const notes = [
    ...(file ? [mistakes.namesake(type.text, basename(file))] : []),
    ...(lacking.length > 0 ? [mistakes.lacksProperties(type.text, lacking)] : []),
  ];
  const indexed = context.types.expansions(type).find((each) => isOfKind(each, 'indexed'));
  if (indexed) notes.push(mistakes.propertyOf(indexed.text, indexed.object.text));
  const other = relatives.get(type.id)?.[0];
  if (other) return [...notes, mistakes.providedAs(type.text, other.name)];

  const candidate = candidatesFor(context, key, wiring.providers, usageOf(wiring)).at(0);
  const isClass = isOfKind(type, 'named') && context.symbols.classOf(type.symbol) !== undefined;
  return [
    ...notes,
    ...(candidate ? [mistakes.nearest(candidate.title, candidate.change)] : []),
    ...(candidate?.isDeclared ? [] : [mistakes.howToProvide(type.text, isClass)]),
  ];
}

// What can be generated, but is unlikely to be what was meant.
import { getOrAdd } from '../../support/collections';
import * as mistakes from './mistakes';
import { allDependenciesOf, unwrapped, type Key, type Provider, type WiringModel } from './model';
import { candidatesFor, type Candidate } from './nearest';
import type { ReadContext } from './read/context';

export function warn(context: ReadContext, wiring: WiringModel): void {
  warnOfUnusedProviders(context, wiring);
  warnOfDuplicates(context, wiring);
}

/** Says whether a provider, an export or a wrapper asks for the provider's type. */
export function usageOf(wiring: WiringModel): (provider: Provider) => boolean {
  const used = new Set(allDependenciesOf(wiring).map(({ key }) => key));
  return ({ key }) => used.has(key);
}

function warnOfUnusedProviders(context: ReadContext, wiring: WiringModel): void {
  const isUsed = usageOf(wiring);
  const unused = wiring.providers.filter((provider) => !isUsed(provider));
  const candidates = new Map<Key, Candidate[]>();
  for (const vacancy of wiring.vacancies) {
    const { kind, key } = vacancy;
    // One consumer of a type is enough to name.
    if (candidates.has(key)) continue;
    candidates.set(key, candidatesFor(context, key, unused, isUsed));
    const members = new Set(key.providers.map((member) => unwrapped(member).name));
    // A consumer that gets something is only likely to miss a provider that declares its type.
    const getsNothing = kind !== 'object' && members.size === 0;
    for (const { provider, title, change, isDeclared } of candidates.get(key)!) {
      if (getsNothing || (isDeclared && !members.has(provider.name)))
        context.report(provider.node, mistakes.unusedProvider(title, vacancy, change));
    }
  }
}

function warnOfDuplicates({ report }: ReadContext, wiring: WiringModel): void {
  const binds = new Map<string, Provider[]>();
  for (const provider of wiring.providers) {
    const { kind, scope, source, wraps } = provider;
    if (kind === 'class' && scope === 'singleton' && !wraps)
      getOrAdd(binds, source!.id, () => []).push(provider);
  }
  for (const providers of binds.values()) {
    const types = providers.map(({ key }) => key.name);
    for (const { node, name } of providers.slice(1)) report(node, mistakes.duplicateInstance(name, types));
  }
}

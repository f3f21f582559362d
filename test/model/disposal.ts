/** The checks of disposal: each owned instance once, with its owner, and before what it uses. */
import type { Ledger, Made } from './ledger';
import { lineOf, ownerAt, type Binding, type Owner } from './model';
import { useEdge } from './resolution';

/** Who may own an instance: one answer, but for a transient whose consumer failed before receiving it. */
const ownersOf = (made: Made) => (made.site ? [made.site] : made.candidates)?.map(ownerAt);

const soleOwnerOf = (made: Made) => made.site && ownerAt(made.site);

/** The body of every disposer. */
export function dispose(ledger: Ledger, made: Made): Promise<void> | void {
  const { name, binding } = made;
  const owner = soleOwnerOf(made);
  const isDue = (it?: Owner) => lineOf(it).some((above) => ledger.closing.has(above));
  const busy = ledger.instances.find((it) => it.disposal && !it.disposal.end && soleOwnerOf(it) === owner);
  const start = ledger.log(`  ${name} is disposed`);
  ledger.require(!made.disposal, `${name} is disposed twice`);
  ledger.require(made.state === 'ready', `${name} is disposed though it is ${made.state}`);
  ledger.require(ownersOf(made)?.some(isDue) ?? true, `${name} is disposed by someone who does not own it`);
  ledger.require(!owner || !busy, `${name} is disposed before ${busy?.name} has finished`);
  made.disposal = { start };
  const end = () => void (made.disposal!.end = ledger.log(`  ${name} has closed`));

  if (binding.disposal === 'slow') return ledger.gate(`the disposer of ${name}`).then(end);
  // A transient with a lazy edge to itself would make another for ever.
  const mayMakeMore = ledger.instances.length < 100;
  if (binding.disposal === 'usesLazyEdges' && mayMakeMore && made.site && binding.kind !== 'resolver') {
    binding.deps.forEach((edge, i) => {
      if (edge.how === 'lazy') ledger.note('a disposer that uses a lazy proxy', useEdge(ledger, made, i));
    });
  }
  end();
  if (binding.disposal !== 'fails') return;
  const error = new Error(`The disposer of ${name} failed`);
  ledger.unreported.add(error);
  throw error;
}

/** Once `dispose()` has settled, nothing of that owner or its descendants is left. */
export function checkNothingLeft(ledger: Ledger, owner: Owner): void {
  for (const made of ledger.instances) {
    const owned = ownersOf(made)?.every((it) => lineOf(it).includes(owner));
    if (!owned || !made.binding.disposer || made.state === 'failed') continue;
    ledger.require(made.disposal?.end, `${made.name} outlives ${owner.name}`);
  }
}

function reach<T>(start: T, next: (from: T) => T[]): Set<T> {
  const found = new Set(next(start));
  for (const item of found) for (const further of next(item)) found.add(further);
  return found;
}

export function checkOrder(ledger: Ledger): void {
  const { instances, history } = ledger;
  const bindings = [...new Set(history.flatMap((wiring) => [...wiring.defaults, ...wiring.bindings]))];
  const mayUse = (from: Binding) =>
    bindings.filter((it) => from.deps.some((edge) => edge.token === it.token));
  const lazyUses = (made: Made) => [...made.lazily.values()].flatMap((thing) => thing.made ?? []);
  const defers = ({ deps }: Binding) => deps.some((it) => it.how === 'lazy' || it.how === 'getter');
  const anyLazy = instances.some(({ binding }) => defers(binding));
  const disposed = instances.filter((made) => made.disposal);
  // The manual's limit: where something can be used late, the instances of one transient close together.
  const grouped =
    bindings.some((it) => defers(it) || it.kind === 'resolver') &&
    disposed.some((a) =>
      disposed.some((b) => a !== b && a.binding === b.binding && a.binding.scope === 'transient'),
    );

  for (const consumer of disposed) {
    const eagerly = reach(consumer, (made) => made.uses);
    // What a disposer sets off comes too late to precede what is already being disposed.
    for (const other of disposed.filter(
      (made) => made !== consumer && made.disposal!.start > consumer.born,
    )) {
      // Nobody can know what a factory with no `deps` will ask for, before a disposer sets it off.
      const isSurprise = (made: Made) =>
        made.binding.kind === 'resolver' && made.born > other.disposal!.start;
      const atAll = reach(consumer, (made) => (isSurprise(made) ? [] : [...made.uses, ...lazyUses(made)]));
      const first = consumer.disposal!.end! < other.disposal!.start;
      if (eagerly.has(other) || (atAll.has(other) && !reach(other.binding, mayUse).has(consumer.binding))) {
        ledger.require(first, `${other.name} is disposed before ${consumer.name}, which uses it`);
        ledger.note('a consumer disposed before what it uses');
        ledger.note(
          'a lazy edge that overrules the order of creation',
          other.readyInStep! > consumer.readyInStep!,
        );
      } else if (
        !anyLazy &&
        !grouped &&
        soleOwnerOf(consumer) &&
        soleOwnerOf(consumer) === soleOwnerOf(other)
      ) {
        const younger = consumer.readyInStep! > other.readyInStep!;
        ledger.require(first || !younger, `${other.name} is disposed before the younger ${consumer.name}`);
      }
    }
  }
}

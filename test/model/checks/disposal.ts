/** When a run is over: each instance was disposed once, by its owner, in time, and before what it uses. */
import { possibilitiesOf, type Ledger, type Made } from '../ledger';
import { ownerAt, type Instance } from '../rules/delivery';
import { isDeferred, lineOf, type Binding, type Owner } from '../rules/wiring';

/** Whether it is a transient that was made for the creation of a singleton, which then failed. */
function isAbandoned(made: Made): boolean | 'perhaps' {
  const isForSingleton = ({ key, site }: Instance) => !key && !!site.singleton && !site.call;
  const possibilities = possibilitiesOf(made);
  // What such a transient asks for later may go with it, or stay until the container ends.
  const askers = possibilities.filter(isForSingleton).flatMap(({ site }) => site.lateAsker ?? []);
  if (askers.some((asker) => isAbandoned(asker as Made))) return 'perhaps';
  const verdicts = possibilities.map((it) => isForSingleton(it) && !it.site.lateAsker);
  if (!verdicts.includes(true)) return false;
  const { consumer } = made;
  const lost = !consumer || consumer.state === 'failed' || isAbandoned(consumer);
  return lost && (verdicts.includes(false) ? 'perhaps' : lost);
}

const needsDisposal = ({ binding, state }: Made) => binding.disposer && state === 'ready';

/** This is called whenever nothing is pending, with the instances that were made since the last time. */
export function checkAbandoned(ledger: Ledger, instances: Made[]): void {
  for (const made of instances.filter((it) => needsDisposal(it) && isAbandoned(it) === true)) {
    ledger.note("a failed singleton's transient disposed");
    if (!made.disposal?.end) ledger.fail(`${made.name} stays open though its singleton has failed`);
  }
}

export function checkDisposal(ledger: Ledger): void {
  const owned = ledger.instances.filter((it) => needsDisposal(it) && !(it.disposal && isAbandoned(it)));
  for (const made of owned) {
    const owners = possibilitiesOf(made).map(({ site }) => ownerAt(site));
    if (!owners.some((owner) => wasDisposedBy(ledger, owner, made))) {
      const names = new Set(owners.map((owner) => owner?.name ?? 'its caller'));
      ledger.fail(`${made.name} must be disposed by ${[...names].join(' or ')}, and by nobody else`);
    }
    // A failed `owned` call has its own error to give.
    const isSilent = owners.some((owner) => !owner || !ledger.isClosed(owner));
    if (made.disposalError && !isSilent && !ledger.reported.has(made.disposalError))
      ledger.fail(`nothing reports that the disposer of ${made.name} failed`);
  }
  if (ledger.violations.length === 0)
    checkOrder(
      ledger,
      owned.filter((it) => it.is && it.disposal),
    );
}

function wasDisposedBy(ledger: Ledger, owner: Owner | undefined, { disposal }: Made): boolean {
  if (!owner || !disposal?.end) return !owner && !disposal;
  const times = lineOf(owner).flatMap((it) => ledger.disposals.get(it) ?? []);
  return (
    times.some(({ start }) => start < disposal.start) && times.every(({ end }) => !end || end > disposal.end!)
  );
}

function reach<T>(start: T, next: (from: T) => T[]): Set<T> {
  const found = new Set(next(start));
  for (const item of found) for (const further of next(item)) found.add(further);
  return found;
}

/** All the names of `Q` count as one token here. */
const familyOf = (token: string) => (token.startsWith('Q') ? 'Q' : token);

function checkOrder(ledger: Ledger, disposed: Made[]): void {
  const mayUse = (from: Binding) =>
    ledger.everBound.filter(
      (it) =>
        from.deps.some((edge) => familyOf(edge.token) === familyOf(it.token)) ||
        (from.wraps && from.token === it.token && from !== it),
    );
  // The manual's limit: where something can be used late, the order is worked out by binding.
  const isByBinding = ledger.everBound.some((it) => it.kind === 'resolver' || it.deps.some(isDeferred));
  const ownerOf = (made: Made) => ownerAt(made.is!.site)!;

  for (const consumer of disposed) {
    const { name, disposal, born, binding } = consumer;
    const eagerly = reach(consumer, (made) => made.uses);
    // What a disposer sets off comes too late to precede what is already being disposed.
    for (const other of disposed.filter((it) => it !== consumer && it.disposal!.start > born)) {
      // The result of `owned` is in no container's line, so its caller chooses when it goes.
      if (!lineOf(ownerOf(consumer)).includes(ownerOf(other))) continue;
      const isFirst = disposal!.end! < other.disposal!.start;
      const isSibling = ownerOf(consumer) === ownerOf(other);
      if (isSibling && !isFirst && disposal!.start < other.disposal!.start)
        ledger.fail(`${other.name} is disposed before ${name} has finished`);

      // Nobody can know what a factory with no `deps` will ask for, before a disposer sets it off.
      const isSurprise = (made: Made) =>
        made.binding.kind === 'resolver' && made.born > other.disposal!.start;
      const isUsed =
        eagerly.has(other) ||
        (reach(consumer, (made) => (isSurprise(made) ? [] : [...made.uses, ...made.usesLater])).has(other) &&
          !reach(other.binding, mayUse).has(binding));
      if (isUsed) {
        if (!isFirst) ledger.fail(`${other.name} is disposed before ${name}, which uses it`);
        ledger.note('a consumer disposed before what it uses');
        ledger.note('an owned result disposed in order', consumer.is!.site.call?.owner);
        ledger.note(
          'a late use that overrules the order of creation',
          other.readyInStep! > consumer.readyInStep!,
        );
      } else if (isSibling && !isByBinding && !isFirst && consumer.readyInStep! > other.readyInStep!)
        ledger.fail(`${other.name} is disposed before the younger ${name}`);
    }
  }
}

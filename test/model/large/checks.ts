/** Holds each call, each instance and each disposal against the model. */
import { TenonError } from 'tenon-di';
import { lineOf, type Owner } from '../model';
import { codeOf, show, type Outcome } from '../resolution';
import type { Ledger, Made, Thing } from './ledger';
import { callsAround, deliver, Forecast, innerOf, ownerAt, pointBelow } from './model';
import type { Delivery, Instance, Point, Site } from './model';
import { QUALIFIERS, showEdge, type Providers } from './providers';
import { ANY_NAME, type Edge } from './scenario';
import { isDeferred, isFactory, lifetimeOf, type Wiring } from './wiring';

export interface Call {
  readonly site: Site;
  readonly edge: Edge;
  readonly sync: boolean;
  /** This is set if an instance makes the call, through a lazy proxy, a getter or a factory. */
  readonly by?: Made;
  /** Whether it goes through something that was injected, which works until disposal is over. */
  readonly deferred?: boolean;
}

export class Checks {
  constructor(
    private readonly ledger: Ledger,
    private readonly tokens: Providers['tokens'],
  ) {}

  /** Forecasts a call that is about to be made, and gives the function that judges its outcome. */
  expectCall({ site, edge, sync, by, deferred }: Call): (outcome: Outcome) => void {
    const { ledger } = this;
    const { wiring, spell } = ledger;
    const who = `the call for ${showEdge(edge)} on ${(site.call ?? site.scope ?? site.container).name}`;
    const point = by ? pointBelow(by.is!) : {};
    const line = [
      ...lineOf(site.scope ?? site.container),
      ...callsAround(site).flatMap(({ call }) => call!.owner ?? []),
    ];
    const isClosing = () => line.some((owner) => ledger.closing.has(owner));
    const refused = deferred ? line.some((owner) => ledger.closed.has(owner)) : isClosing();
    const { errors, risks, creations } = new Forecast(wiring, sync, (it) => this.exists(it)).ask(
      site,
      edge,
      point,
    );
    if (!refused) spell.creations.push(...creations);

    return (outcome) => {
      if ('value' in outcome) {
        ledger.log(`  ${who} gives ${show(outcome.value)}`);
        ledger.calls.push('value');
        ledger.require(!refused, `${who} must fail with DISPOSED`);
        ledger.require(errors.size === 0, `${who} must fail with ${[...errors].join(' or ')}`);
        const got = this.receive(who, site, deliver(wiring, site, edge, point), listed(edge, outcome.value));
        if (by && ordersDisposal(by, edge, wiring)) by.uses.push(...got);
        ledger.note('a factory call that is pending across dispose', site.call && !sync && isClosing());
        return;
      }
      const { error } = outcome;
      const code = codeOf(error);
      ledger.log(`  ${who} fails with ${code}`);
      ledger.note(code);
      ledger.calls.push(code);
      if (!(error instanceof TenonError))
        return ledger.require(false, `${who} throws ${(error as Error)?.stack}`);
      if (refused) return ledger.require(code === 'DISPOSED', `${who} must fail with DISPOSED`);
      if (code === 'DISPOSED') return ledger.require(deferred && isClosing(), `${who} was in time`);
      const culprit = spell.failures.get(error.cause);
      const expected = culprit
        ? code === 'CREATION_FAILED' && creations.some((it) => it.source.binding === culprit)
        : errors.has(error.code) || risks.has(error.code);
      ledger.require(expected, `${who} must give ${[...errors].join(' or ') || 'a value'}: ${error.message}`);
    };
  }

  /** Checks, when all is over, that each instance was disposed by its owner, in time, and before what it uses. */
  checkDisposal(): void {
    const { ledger } = this;
    for (const made of ledger.instances.filter((it) => it.binding.disposer && it.state === 'ready')) {
      const owners = (made.is ? [made.is] : made.candidates).map(({ site }) => ownerAt(site));
      const fits = owners.some((owner) => this.wasDisposedBy(owner, made));
      const names = owners.map((owner) => owner?.name ?? 'its caller');
      ledger.require(fits, `${made.name} must be disposed by ${names.join(' or ')}, and by nobody else`);
      if (made.is && made.disposal) this.checkOrder(made);
    }
  }

  private wasDisposedBy(owner: Owner | undefined, { disposal }: Made): boolean {
    if (!owner || !disposal?.end) return !owner && !disposal;
    const times = lineOf(owner).flatMap((it) => this.ledger.disposals.get(it) ?? []);
    return (
      times.some(({ start }) => start < disposal.start) &&
      times.every(({ end }) => !end || end > disposal.end!)
    );
  }

  private checkOrder(consumer: Made): void {
    const line = lineOf(ownerAt(consumer.is!.site));
    const used = new Set(consumer.uses);
    for (const other of used) {
      for (const further of other.uses) used.add(further);
      // The result of `owned` is in no container's line, so its caller chooses when it goes.
      if (!other.disposal || other.disposal.start < consumer.born || !line.includes(ownerAt(other.is!.site)!))
        continue;
      const first = consumer.disposal!.end! < other.disposal.start;
      this.ledger.require(first, `${other.name} is disposed before ${consumer.name}, which uses it`);
      this.ledger.note('a consumer disposed before what it uses');
      this.ledger.note('an owned result disposed in order', consumer.is!.site.call?.owner);
    }
  }

  private exists({ key, source }: Instance): 'yes' | 'perhaps' | 'no' {
    if (this.ledger.byKey.has(key!)) return 'yes';
    const mayBeIt = (made: Made) =>
      !made.is &&
      made.state !== 'failed' &&
      made.binding === source.binding &&
      made.candidates.some((it) => it.key === key);
    return this.ledger.instances.some(mayBeIt) ? 'perhaps' : 'no';
  }

  private receive(who: string, site: Site, expected: Delivery[], things: Thing[]): Made[] {
    const { ledger } = this;
    const right = expected.length === things.length && expected.every((it, i) => this.fits(it, things[i]));
    const wanted = expected.map((it) =>
      'source' in it ? (it.key ?? `a new ${it.source.binding.name}`) : Object.values(it)[0],
    );
    ledger.require(right, `${who} must get [${wanted.join(', ')}], not ${show(things)}`);
    if (!right) return [];

    // These follow from the model. They are stated apart so that they do not rest on it.
    for (const { name, from, made } of things) {
      const home = from ?? made?.is!.site.scope ?? made?.is!.site.container;
      const line = lineOf(site.scope ?? site.container);
      ledger.require(!home || line.includes(home), `${name} leaks from ${home?.name} to ${who}`);
      const call = made?.is!.site.call;
      ledger.require(
        !call || callsAround(site).some((it) => it.call === call),
        `${name} leaks from its call to ${who}`,
      );
    }
    return things.flatMap((thing) => thing.made ?? []);
  }

  private fits(it: Delivery, thing: Thing | undefined): boolean {
    if (!('source' in it)) return 'value' in it && it.value === thing?.name;
    const made = thing?.made;
    if (made?.binding !== it.source.binding || made.state !== 'ready') return false;
    const known = it.key && this.ledger.byKey.get(it.key);
    if (known || made.is) return known === made;
    made.is = it;
    if (it.key) this.ledger.byKey.set(it.key, made);
    this.checkArguments(made, it);
    this.noteCases(made, it);
    return true;
  }

  /** An instance is judged by the wiring at its birth, since it keeps what it was given. */
  private checkArguments(made: Made, it: Instance): void {
    const { name, binding, wiring, args, uses } = made;
    if (it.source.inner)
      uses.push(...this.receive(name, it.site, innerOf(wiring, it), [made.inner as Thing]));
    binding.deps.forEach((edge, i) => {
      if (isDeferred(edge)) return;
      uses.push(
        ...this.receive(name, it.site, deliver(wiring, it.site, edge, pointBelow(it)), listed(edge, args[i])),
      );
    });
    if (binding.point) this.checkPoint(made, it.point ?? {});
  }

  private checkPoint({ name, point }: Made, expected: Point): void {
    const right =
      point!.consumer === (expected.consumer && this.tokens[expected.consumer]) &&
      point!.name === QUALIFIERS.get(expected.name!) &&
      (point!.consumerName === undefined) === (expected.consumer === undefined);
    const told = `${point!.consumerName} and ${String(point!.name)}`;
    this.ledger.require(
      right,
      `${name} must be told of ${expected.consumer} and ${expected.name}, not ${told}`,
    );
  }

  private noteCases({ binding, wiring, uses }: Made, { source, site, key, point }: Instance): void {
    const { ledger } = this;
    const { container, call } = site;
    const lifetime = lifetimeOf({ wiring, container }, source);
    ledger.note('an injection point with a consumer and a name', binding.point, point?.consumer, point?.name);
    ledger.note('an injection point in props', binding.point, binding.props);
    ledger.note('an instance kept for one name', key, binding.token === ANY_NAME);
    ledger.note("a tenant's own instance", key, lifetime === 'container', container.parent);
    ledger.note(
      "a child's wrapper around its parent's instance",
      source.inner,
      uses[0],
      uses[0]?.is!.site.container !== container,
    );
    const isReplaced = binding.kind === 'class' && binding.replacedBy;
    ledger.note('a replaced class as a wrapper', isReplaced, source.inner);
    ledger.note('a replaced class built by a factory call', isReplaced, call);
    ledger.note(
      "a replaced @Injectable class as a tenant's",
      isReplaced,
      !binding.holder,
      lifetime === 'container',
      container.parent,
    );
    ledger.note('a wrapper around a wrapper', source.inner?.inner);
    ledger.note('a wrapper built by a factory call', source.inner, call);
    ledger.note('an unbound singleton for one factory call', key, call);
    ledger.note('a factory call inside another', call?.holder.call);
    ledger.note(
      "a factory call that uses its holder's request",
      call,
      uses.some((it) => it.is!.site.scope && !it.is!.site.call),
    );
  }
}

const listed = ({ how }: Edge, value: unknown) =>
  (how === 'all' ? value : value === undefined ? [] : [value]) as Thing[];

/** A container does not remember every binding that a singleton's factory has met, as it does not for a getter. */
function ordersDisposal({ is, wiring: atBirth }: Made, edge: Edge, now: Wiring): boolean {
  if (!isFactory(edge)) return edge.how !== 'getter';
  const { site } = is!;
  return (
    ownerAt(site) !== site.container ||
    (atBirth.bindings === now.bindings && atBirth.wrappers === now.wrappers)
  );
}

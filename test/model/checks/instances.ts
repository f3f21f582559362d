/** Works out which of the model's instances each real one is, and checks what it was given. */
import { listed, show, type Ledger, type Made, type Thing } from '../ledger';
import { callsAround, deliver, innerOf, type Delivery, type Instance, type Site } from '../rules/delivery';
import type { Existence } from '../rules/forecast';
import { isDeferred, lifetimeOf, lineOf, type Binding, type Owner, type Wiring } from '../rules/wiring';
import { ANY_NAME } from '../scenario';
import { QUALIFIERS, type Tokens } from '../tokens';

export class Instances {
  constructor(
    private readonly ledger: Ledger,
    private readonly tokens: Tokens,
  ) {}

  /** What the pending calls could now be making of a binding. No owner gets a second instance. */
  candidatesFor(binding: Binding, container?: Owner, inner?: Thing): Instance[] {
    const { spell, byKey } = this.ledger;
    const isInner = (it: Delivery) =>
      'source' in it
        ? it.source.binding === inner!.made?.binding
        : !('value' in it) || !!it.of || it.value === inner!.name;
    return spell.creations.filter(
      (it) =>
        it.source.binding === binding &&
        (!container || it.site.container === container) &&
        !byKey.has(it.key!) &&
        (!inner || innerOf(it).some(isInner)),
    );
  }

  born(made: Made): void {
    const [first] = made.candidates;
    if (!first) this.ledger.fail(`${made.name} is made where no call needs it`);
    else if (first.key && made.candidates.every((it) => it.key === first.key)) this.identify(made, first);
  }

  exists({ key, source }: Instance): Existence {
    const known = this.ledger.byKey.get(key!);
    if (known) return known.state === 'ready';
    const mayBeIt = (made: Made) =>
      made.binding === source.binding &&
      !made.is &&
      made.state !== 'failed' &&
      made.candidates.some((it) => it.key === key);
    return this.ledger.instances.some(mayBeIt) && 'perhaps';
  }

  /** Checks what someone got against the first of `wirings` that explains it, and gives the instances in it. */
  receive(
    who: string,
    site: Site,
    things: Thing[],
    wirings: Wiring[],
    expect: (wiring: Wiring) => Delivery[],
  ): Made[] {
    const { ledger } = this;
    let expected: Delivery[] = [];
    const explains = (wiring: Wiring) =>
      (expected = expect(wiring)).length === things.length &&
      expected.every((it, i) => this.fits(it, things[i]));
    if (!wirings.some(explains)) {
      const wanted = expect(wirings[0]).map((it) =>
        'source' in it ? (it.key ?? `a new ${it.source.binding.name}`) : Object.values(it)[0],
      );
      ledger.fail(`${who} must get [${wanted.join(', ')}], not ${show(things)}`);
      return [];
    }

    things.forEach(({ name, from, made }, i) => {
      const it = expected[i] as Instance;
      if (made && !made.is)
        this.identify(made, (it.key && made.candidates.find(({ key }) => key === it.key)) || it);
      else if (made && !it.key) ledger.fail(`${who} gets the transient ${name} twice`);
      // These follow from the model. They are stated apart so that they do not rest on it.
      const home = from ?? made?.is!.site.scope ?? made?.is!.site.container;
      if (home && !lineOf(site.scope ?? site.container).includes(home))
        ledger.fail(`${name} leaks from ${home.name} to ${who}`);
      const call = made?.is!.site.call;
      if (call && !callsAround(site).some((each) => each.call === call))
        ledger.fail(`${name} leaks from its call to ${who}`);
    });
    ledger.note('several bindings of one token', things.length > 1);
    ledger.note(
      'a provided value',
      expected.some((it) => 'of' in it),
    );
    return things.flatMap((thing) => thing.made ?? []);
  }

  /** Checks the arguments that have not been checked, once it is known what the instance is. */
  checkArguments(made: Made): void {
    const { is, name, binding, args, askedUnder, spell } = made;
    while (is && made.checked < args.length) {
      const i = made.checked++;
      const edge = binding.deps[i];
      if (isDeferred(edge)) continue;
      this.receive(
        name,
        is.site,
        listed(edge.how, args[i]),
        [askedUnder[i] ?? is.wiring, ...spell.wirings],
        (wiring) => deliver(wiring, is.site, edge, { consumer: is.source }),
      );
    }
  }

  private fits(it: Delivery, thing: Thing | undefined): boolean {
    if (!('source' in it)) return 'value' in it && it.value === thing?.name;
    const made = thing?.made;
    if (made?.binding !== it.source.binding || made.state !== 'ready') return false;
    if (made.is) return it.key !== undefined && this.ledger.byKey.get(it.key) === made;
    const isIt = ({ key, site }: Instance) => key === it.key && site.container === it.site.container;
    return !this.ledger.byKey.has(it.key!) && made.candidates.some(isIt);
  }

  private identify(made: Made, it: Instance): void {
    const { singleton } = it.site;
    if (
      it.key &&
      singleton &&
      made.candidates.some(({ key, site }) => key === it.key && site.singleton?.depth !== singleton.depth)
    )
      it = { ...it, site: { ...it.site, singleton: { ...singleton, mayBeShared: true } } };
    made.is = it;
    if (it.key) this.ledger.byKey.set(it.key, made);
    if (made.inner)
      this.receive(made.name, it.site, [made.inner], [it.wiring, ...made.spell.wirings], (wiring) =>
        innerOf({ ...it, wiring }),
      );
    this.checkArguments(made);
    if (made.point) this.checkPoint(made, it);
    this.noteCases(made, it);
  }

  private checkPoint({ name, point }: Made, { point: expected = {} }: Instance): void {
    const { consumer } = expected;
    const right =
      point!.consumer === (consumer && this.tokens.of(consumer.token)) &&
      point!.consumerClass === (consumer && this.tokens.classes.get(consumer.binding)) &&
      (point!.consumerName === undefined) === (consumer === undefined) &&
      point!.name === QUALIFIERS.get(expected.name!);
    const told = `${point!.consumerName}, ${show(point!.consumerClass)} and ${String(point!.name)}`;
    if (!right) this.ledger.fail(`${name} must be told of ${consumer?.id} and ${expected.name}, not ${told}`);
  }

  private noteCases({ binding, uses }: Made, { source, wiring, site, key, point }: Instance): void {
    const { ledger } = this;
    const { container, call, singleton } = site;
    const lifetime = lifetimeOf({ wiring, container }, source);
    const isReplaced = binding.kind === 'class' && binding.replacedBy;
    const hasMoved =
      key && lifetime === 'singleton' && !call && !source.inner && container !== binding.holder;
    ledger.note('an isolated singleton', hasMoved, binding.holder);
    ledger.note(
      'an @Injectable singleton moved by an override',
      hasMoved,
      singleton?.unbound,
      container.parent,
    );
    ledger.note('an injection point with a consumer and a name', binding.point, point?.consumer, point?.name);
    ledger.note('an injection point in props', binding.point, binding.props);
    ledger.note('an instance kept for one name', key, binding.token === ANY_NAME);
    ledger.note("a tenant's own instance", key, lifetime === 'container', container.parent);
    ledger.note(
      "a child's wrapper around its parent's instance",
      source.inner,
      uses[0]?.is,
      uses[0]?.is?.site.container !== container,
    );
    ledger.note('a replaced class as a wrapper', isReplaced, source.inner);
    ledger.note('a replaced class built by a factory call', isReplaced, call);
    ledger.note('a replaced @Injectable class in a request', isReplaced, !binding.holder, site.scope);
    ledger.note('a wrapper around a wrapper', source.inner?.inner);
    ledger.note('a wrapper built by a factory call', source.inner, call);
    ledger.note('a resolver in a factory call', binding.kind === 'resolver', binding.deps.length, call);
    ledger.note('an unbound singleton for one factory call', key, call);
    ledger.note('a factory call inside another', call?.holder.call);
    ledger.note(
      "a factory call that uses its holder's request",
      call,
      uses.some((it) => it.is?.site.scope && !it.is.site.call),
    );
  }
}

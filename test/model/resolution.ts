/** Holds each creation and each call against the model. */
import { TenonError } from 'tenon-di';
import type { Ledger, Made, Thing } from './ledger';
import { deliver, forecast, isDeferred, isSame, lineOf, ownerAt, providedFor, siteOfGetter } from './model';
import type { Binding, Delivery, Owner, Site, Wiring } from './model';
import type { Edge } from './scenario';

export type Outcome = { value: unknown } | { error: unknown };

export function attempt(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (error) {
    return { error };
  }
}

export const codeOf = (error: unknown) => (error instanceof TenonError ? error.code : String(error));

export const show = (value: unknown): string =>
  Array.isArray(value) ? `[${value.map(show).join(', ')}]` : ((value as Thing)?.name ?? String(value));

/** The singleton or request instance that exists, or is being made. */
export function instanceFor(ledger: Ledger, it: Delivery): Made | undefined {
  if (it.binding.scope === 'transient') return undefined;
  return ledger.instances.find(
    ({ binding, site, state }) => site && state !== 'failed' && isSame({ binding, site }, it),
  );
}

/** A constructor or factory has been entered. All but transients know their site. */
export function begin(ledger: Ledger, binding: Binding, site: Site | undefined, args: unknown[]): Made {
  const name = `${binding.name}#${ledger.instances.length}`;
  const born = ledger.log(`  ${name} begins${site ? ` in ${ownerAt(site)?.name}` : ''}`);
  const asked = ledger.spell.creations.filter(
    (it) => it.binding === binding && (!site || isSame(it, { binding, site })),
  );
  ledger.require(!site || !instanceFor(ledger, { binding, site }), `${name} is its owner's second instance`);
  ledger.require(asked.length > 0 || !ledger.steady, `${name} is made where no call needs it`);
  const isReplaced = binding.kind === 'class' && binding.replacedBy;
  ledger.note('a replaced class that is bound', isReplaced, binding.holder);
  ledger.note('a replaced @Injectable class in a request', isReplaced, !binding.holder, site?.scope);
  if (site?.singleton) {
    const moved = site.container !== (binding.holder ?? lineOf(site.container).at(-1));
    ledger.note('an isolated singleton', moved && binding.holder);
    ledger.note(
      'an @Injectable singleton moved by an override',
      moved && !binding.holder && !site.container.isolate,
    );
  }
  const candidates = ledger.steady ? asked.map((it) => it.site) : undefined;
  const made: Made = {
    name,
    binding,
    args,
    born,
    site,
    candidates,
    state: 'making',
    uses: [],
    lazily: new Map(),
  };
  ledger.instances.push(made);
  return made;
}

/** Checks what an instance was given, as soon as both that and its site are known. */
export function checkArguments(ledger: Ledger, made: Made, since = ledger.spell.since): void {
  made.binding.deps.forEach((edge, i) => {
    if (!isDeferred(edge))
      made.uses.push(...receive(ledger, made.name, made.site!, edge, made.args[i], since));
  });
}

/** Checks a value against each wiring that has held `since`: just one, unless it changed in mid-flight. */
function receive(ledger: Ledger, who: string, site: Site, edge: Edge, value: unknown, since: number): Made[] {
  const things = (edge.how === 'all' ? value : value === undefined ? [] : [value]) as Thing[];
  const right = ledger.history.slice(since).some((wiring) => {
    const expected = deliver(wiring, site, edge);
    return (
      expected.length === things.length && expected.every((it, i) => fits(ledger, wiring, it, things[i]))
    );
  });
  ledger.require(right, `${who} must not get ${show(value)} for T${edge.token}`);
  if (!right) return [];

  const instances = things.flatMap((thing) => thing.made ?? []);
  for (const transient of instances.filter((made) => !made.site)) {
    transient.site = site;
    checkArguments(ledger, transient, since);
  }
  // These follow from the model. They are stated apart so that they do not rest on it.
  for (const { name, site: home } of instances) {
    ledger.require(!home!.scope || home!.scope === site.scope, `${name} crosses from its request to ${who}`);
    ledger.require(lineOf(site.container).includes(home!.container), `${name} leaks from a child to ${who}`);
  }
  ledger.note('several bindings of one token', things.length > 1);
  ledger.note(
    'a provided value',
    ledger.wiring.provided.some((it) => it.value === value),
  );
  return instances;
}

function fits(ledger: Ledger, wiring: Wiring, it: Delivery | string, thing: Thing | undefined): boolean {
  if (typeof it === 'string' || !thing) return false;
  const constant = ledger.values.get(it.binding) ?? providedFor(wiring, it);
  if (constant) return thing === constant;
  const { made } = thing;
  if (made?.binding !== it.binding || made.state !== 'ready') return false;
  return it.binding.scope === 'transient' ? !made.site : made === instanceFor(ledger, it);
}

/**
 * Forecasts a call that is about to be made, and gives the function that judges its outcome.
 * A call through a lazy proxy, a getter or a kept resolver is `deferred`: a disposer may still make it.
 */
export function expectCall(ledger: Ledger, site: Site, edge: Edge, how: 'sync' | 'async' | 'deferred') {
  const { wiring, now, spell } = ledger;
  const line = lineOf(site.scope ?? site.container);
  const who = `the call on ${line[0].name}`;
  const isClosing = () => line.some((owner) => ledger.closing.has(owner));
  const refused = how === 'deferred' ? line.some((owner) => ledger.closed.has(owner)) : isClosing();
  const found: Made[] = [];
  const exists = (it: Delivery) => {
    const made = instanceFor(ledger, it);
    return made?.state === 'ready' && found.push(made) > 0;
  };
  const { errors, risks, creations } = forecast(wiring, site, edge, how !== 'async', exists);
  // A disposer can run between the last line of an async creation and the settling of its promise.
  const isLanding = (made: Made) => made.readyInStep === ledger.step;
  if (how === 'deferred' && isClosing() && found.some(isLanding)) risks.add('ASYNC_DEPENDENCY');
  const joins = creations.some((it) => instanceFor(ledger, it));
  const retries = ledger.instances.some(
    (made) => made.state === 'failed' && creations.some((it) => it.binding === made.binding),
  );
  if (!refused) spell.creations.push(...creations);

  return (outcome: Outcome): void => {
    const exact = spell.since === ledger.now;
    if ('value' in outcome) {
      ledger.log(`  ${who} for T${edge.token} gives ${show(outcome.value)}`);
      ledger.require(!refused, `${who} must fail with DISPOSED`);
      ledger.require(!exact || errors.size === 0, `${who} must fail with ${[...errors].join(' or ')}`);
      receive(ledger, who, site, edge, outcome.value, now);
      ledger.note('a call that builds 4 or more instances', creations.length >= 4);
      ledger.note('a call that joins a creation in flight', joins);
      ledger.note('a success after a failure', retries);
      ledger.note('a call in flight across a change of bindings', ledger.wiring.bindings !== wiring.bindings);
      ledger.note('a call in flight across dispose', how === 'async' && isClosing());
      ledger.calls.push(exact ? 'value' : 'value, unsteady');
      return;
    }
    const { error } = outcome;
    const code = codeOf(error);
    ledger.log(`  ${who} for T${edge.token} fails with ${code}`);
    ledger.note(code);
    ledger.calls.push(exact ? code : 'error, unsteady');
    if (!(error instanceof TenonError))
      return ledger.require(false, `${who} throws ${(error as Error)?.stack}`);
    if (refused) return ledger.require(code === 'DISPOSED', `${who} must fail with DISPOSED`);
    if (code === 'DISPOSED') return ledger.require(how === 'deferred' && isClosing(), `${who} was in time`);
    if (code === 'CREATION_FAILED') {
      const culprit = spell.failures.get(error.cause);
      const needed = !exact || creations.some((it) => it.binding === culprit);
      return ledger.require(culprit && needed, `${who} fails with a stale or foreign cause: ${error.cause}`);
    }
    const expected = errors.has(error.code) || risks.has(error.code);
    ledger.require(
      expected || !exact,
      `${who} must give ${[...errors].join(' or ') || 'a value'}: ${error.message}`,
    );
  };
}

/** Uses a lazy proxy, a getter or a kept resolver that `holder` was given. */
export function useEdge(ledger: Ledger, holder: Made, position: number, ambient?: Owner): Thing | undefined {
  const { token, how } = holder.binding.deps[position];
  const given = holder.args[position];
  const way = holder.binding.kind === 'resolver' ? 'kept resolver' : how;
  ledger.log(`  ${holder.name} uses its ${way} for T${token}`);
  const known = holder.lazily.get(position);
  if (known) {
    ledger.require((given as Thing).self === known, `a lazy proxy of ${holder.name} resolves twice`);
    return known;
  }
  const site = way === 'getter' ? siteOfGetter(ledger.wiring, holder.site!, token, ambient) : holder.site!;
  const judge = expectCall(ledger, site, { token, how: 'one' }, 'deferred');
  const outcome = attempt(() => (way === 'lazy' ? (given as Thing).self : (given as () => unknown)()));
  judge(outcome);
  if ('error' in outcome) return undefined;
  const thing = outcome.value as Thing;
  if (way === 'lazy') holder.lazily.set(position, thing);
  ledger.note(`a ${way === 'lazy' ? 'lazy proxy' : way} used`);
  ledger.note("a singleton's getter that reads a request", holder.site!.singleton && thing.made?.site?.scope);
  return thing;
}

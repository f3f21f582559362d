/** Makes calls, and holds the outcome of each against the model's forecast. */
import { TenonError, type AsyncFactoryOf, type Owned } from 'tenon-di';
import { attempt, codeOf, listed, possibilitiesOf, show } from '../ledger';
import type { Ledger, Made, Outcome, Thing } from '../ledger';
import { argumentName, callsAround, deliver, type FactoryCall, type Site } from '../rules/delivery';
import { Forecast } from '../rules/forecast';
import { getterRule, standsIn } from '../rules/getters';
import { isDeferred, type Owner } from '../rules/wiring';
import { showEdge, type Edge } from '../scenario';
import { OUTSIDE } from '../tokens';
import type { Instances } from './instances';

export interface Call {
  readonly site: Site;
  readonly edge: Edge;
  readonly sync: boolean;
  /** This is set if an instance makes the call. */
  readonly by?: Made;
}

/** A lazy proxy, a getter, a kept resolver or a factory that an instance or an outside caller was given. */
export interface Handle extends Omit<Call, 'sync'> {
  readonly given: unknown;
}

export type OwnedResult = Owner & { readonly real: { dispose(): Promise<void> } };

const isSameSite = (a: Site, b: Site) =>
  a.container === b.container &&
  a.scope === b.scope &&
  a.call === b.call &&
  a.lateAsker === b.lateAsker &&
  a.endedTenant === b.endedTenant &&
  JSON.stringify(a.singleton) === JSON.stringify(b.singleton);

export class Calls {
  readonly ownedResults: OwnedResult[] = [];
  private readonly resolvedProxies = new Map<unknown, unknown>();
  private factoryCalls = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly instances: Instances,
  ) {}

  /** Says what a call would do, and lets it create that. */
  forecast({ site, edge, sync, by }: Call): Forecast {
    const { wiring, spell } = this.ledger;
    const forecast = new Forecast(wiring, sync, (it) => this.instances.exists(it));
    forecast.ask(site, edge, { consumer: by?.is?.source });
    spell.creations.push(...forecast.creations);
    const stale = standsIn(wiring, site, edge);
    if (stale) (stale === true ? forecast.errors : forecast.risks).add('DISPOSED');
    if (forecast.isUrgent && this.ledger.defers) forecast.risks.add('ASYNC_DEPENDENCY');
    return forecast;
  }

  /** A resolver answers by the bindings as they are now, which the forecast of its caller may not have known. */
  beforeAsking(made: Made, edge: Edge): void {
    made.askedUnder.push(this.ledger.wiring);
    if (this.ledger.spell.isSteady || isDeferred(edge)) return;
    // Each forecast adds possibilities, so one for every copy of a site would multiply them without bound.
    const sites: Site[] = [];
    for (const { site } of possibilitiesOf(made))
      if (!sites.some((it) => isSameSite(it, site))) sites.push(site);
    for (const site of sites) this.forecast({ site, edge, sync: false });
  }

  make(call: Call, work: () => unknown, after?: (outcome: Outcome) => void): void {
    const { ledger } = this;
    const expectation = this.expect(call);
    const judge = (outcome: Outcome) => {
      expectation(outcome);
      after?.(outcome);
    };
    if (!call.sync)
      return ledger.watch(`the call for ${showEdge(call.edge)}`, work() as Promise<unknown>, judge);
    const outer = ledger.inSyncCall;
    ledger.inSyncCall = true;
    const outcome = attempt(work);
    ledger.inSyncCall = outer;
    judge(outcome);
  }

  handlesOf(by: Made): Handle[] {
    if (!by.is || by.state !== 'ready') return [];
    const site = { ...by.is.site, lateAsker: by };
    return by.binding.deps.flatMap((edge, i) =>
      isDeferred(edge) ? { site, edge, given: by.args[i], by } : [],
    );
  }

  use(handle: Handle, owned = false, ambient?: Owner): void {
    const { ledger } = this;
    const { edge, given, by } = handle;
    ledger.log(`  ${by?.name ?? 'a caller'} uses its ${showEdge(edge)}`);
    if (edge.takes) return this.callFactory(handle, owned);
    if (edge.how === 'getter') return this.callGetter(handle, ambient);
    const isLazy = edge.how === 'lazy';
    const work = () => (isLazy ? (given as Thing).self : (given as () => unknown)());
    if (this.resolvedProxies.has(given)) {
      if (work() !== this.resolvedProxies.get(given))
        ledger.fail(`a lazy proxy of ${by!.name} resolves twice`);
      return;
    }
    this.make({ ...handle, sync: true }, work, (outcome) => {
      ledger.note(
        'a late call that is refused as captive',
        'error' in outcome && codeOf(outcome.error) === 'CAPTIVE_DEPENDENCY',
      );
      if ('error' in outcome) return;
      if (isLazy) this.resolvedProxies.set(given, outcome.value);
      ledger.note(`a ${isLazy ? 'lazy proxy' : 'kept resolver'} used`);
      ledger.note('a lazy proxy in the result of a factory call', isLazy, handle.site.call);
    });
  }

  private callGetter({ site: holder, edge, given, by }: Handle, ambient?: Owner): void {
    const { ledger } = this;
    const hasEnded = (scope: Owner) => ledger.isClosed(scope) || (ledger.isClosing(scope) && 'perhaps');
    const { site, declines } = getterRule(ledger.wiring, holder, edge, ambient, hasEnded);
    const judge = this.expect({ site, edge, by, sync: true });
    // A scope that is closing may have ended already, and then the getter turns to its container.
    const mayHaveEnded = !holder.scope && ambient && hasEnded(ambient) === 'perhaps';
    if (mayHaveEnded)
      this.forecast({
        site: getterRule(ledger.wiring, holder, edge, ambient, () => true).site,
        edge,
        by,
        sync: true,
      });
    const outcome = attempt(given as () => unknown);
    const isDisposed = 'error' in outcome && codeOf(outcome.error) === 'DISPOSED';
    const hasDeclined = edge.outside ? 'value' in outcome && outcome.value === OUTSIDE : isDisposed;
    ledger.note('a getter called after its scope has ended', ambient && hasEnded(ambient));
    if (declines && hasDeclined) {
      ledger.log('  the getter declines');
      ledger.note(
        "a getter that declines to stand in for an ended tenant's value",
        declines === true,
        !site.scope,
        !edge.outside,
      );
      ledger.calls.push(edge.outside ? 'outside' : 'DISPOSED');
    } else if (declines === true && (edge.outside || 'value' in outcome)) {
      // Without `outside`, another error may come first, as only running a resolver shows what it asks for.
      const got = 'value' in outcome ? show(outcome.value) : codeOf(outcome.error);
      ledger.fail(`the getter must give ${edge.outside ? 'its outside value' : 'DISPOSED'}, not ${got}`);
    } else if (!mayHaveEnded) {
      judge(outcome);
      ledger.note("a getter that needs a factory's argument", 'value' in outcome, site.call);
      ledger.note(
        "a singleton's getter that reads a request",
        'value' in outcome,
        holder.singleton,
        site.scope,
      );
      ledger.note(
        "a singleton's getter that reads a tenant",
        'value' in outcome,
        site.container !== holder.container,
      );
    }
  }

  private callFactory({ site: holder, edge, given, by }: Handle, owned: boolean): void {
    const { ledger } = this;
    const name = `call${this.factoryCalls++}`;
    const owner = owned ? { name, real: { dispose: () => result.dispose() } } : undefined;
    const call: FactoryCall = { name, takes: edge.takes!, holder, owner };
    const start = ledger.log(`  as ${name}${owned ? ', owned' : ''}`);
    const values = call.takes.map((token) => ledger.value(argumentName(call, token)));
    const factory = given as AsyncFactoryOf<unknown, unknown[]>;
    const sync = edge.how === 'factoryOf';
    let result: Owned<unknown>;
    const unwrap = (it: unknown) => (result = it as Owned<unknown>).value;
    const work = () => {
      if (!owned) return factory(...values);
      return sync ? unwrap(factory.owned(...values)) : factory.owned(...values).then(unwrap);
    };
    this.make({ site: { ...holder, call }, edge, by, sync }, work, (outcome) => {
      if (!owner) return;
      if ('value' in outcome) this.ownedResults.push(owner);
      // A failed call has no result, so it disposes what it made by itself.
      else ledger.disposals.set(owner, { start });
    });
  }

  /** Forecasts a call that is about to be made, and gives the function that judges its outcome. */
  private expect(call: Call): (outcome: Outcome) => void {
    const { ledger } = this;
    const { site, edge, sync, by } = call;
    const { wiring, spell } = ledger;
    const who = `the call for ${showEdge(edge)} on ${(site.call ?? site.scope ?? site.container).name}`;
    const line = [
      site.scope ?? site.container,
      ...callsAround(site).flatMap(({ call }) => call!.owner ?? []),
    ];
    const isClosing = () => line.some((owner) => ledger.isClosing(owner));
    // What was injected works until disposal is over, so that disposers can use it.
    const refused = isDeferred(edge) ? line.some((owner) => ledger.isClosed(owner)) : isClosing();
    const { errors, risks, creations } = this.forecast(call);
    // A disposer can run between the last line of an async creation and the settling of its promise.
    if (isClosing() && ledger.instances.some((it) => it.readyInStep === ledger.step))
      risks.add('ASYNC_DEPENDENCY');
    const joins = creations.some((it) => ledger.byKey.has(it.key!));

    const succeed = (value: unknown) => {
      ledger.log(`  ${who} gives ${show(value)}`);
      ledger.calls.push(spell.isSteady ? 'value' : 'value, across a change');
      if (refused) ledger.fail(`${who} must fail with DISPOSED`);
      if (spell.isSteady && errors.size > 0) ledger.fail(`${who} must fail with ${[...errors].join(' or ')}`);
      const wirings = spell.wirings.slice(spell.wirings.indexOf(wiring));
      const got = this.instances.receive(who, site, listed(edge.how, value), wirings, (each) =>
        deliver(each, site, edge, { consumer: by?.is!.source }),
      );
      by?.usesLater.push(...got);
      ledger.note('a call that builds 4 or more instances', creations.length >= 4);
      ledger.note('a call that joins a creation in flight', joins);
      ledger.note('a call in flight across a change of bindings', ledger.wiring.bindings !== wiring.bindings);
      ledger.note('a call in flight across dispose', !sync && isClosing());
    };

    const fail = (error: unknown) => {
      const code = codeOf(error);
      ledger.log(`  ${who} fails with ${code}`);
      ledger.note(code);
      ledger.calls.push(spell.isSteady ? code : 'error, across a change');
      if (!(error instanceof TenonError)) return ledger.fail(`${who} throws ${(error as Error)?.stack}`);
      let isExpected = errors.has(error.code) || risks.has(error.code) || !spell.isSteady;
      if (refused) isExpected = code === 'DISPOSED';
      else if (code === 'DISPOSED')
        isExpected = errors.has(code) || risks.has(code) || (isDeferred(edge) && isClosing());
      else if (code === 'CREATION_FAILED') {
        const culprit = spell.failures.get(error.cause);
        isExpected = !!culprit && (isExpected || creations.some((it) => it.source.binding === culprit));
      }
      const wanted = refused ? 'DISPOSED' : [...errors].join(' or ') || 'a value';
      if (!isExpected) ledger.fail(`${who} must give ${wanted}: ${error.message}`);
    };

    return (outcome) => ('value' in outcome ? succeed(outcome.value) : fail(outcome.error));
  }
}

/** What a call will do: what it creates, and how it fails. */
import type { ErrorCode } from 'tenon-di';
import type { Edge } from '../scenario';
import {
  deliver,
  innerOf,
  isCaptive,
  ownerAt,
  type Delivery,
  type Instance,
  type Point,
  type Site,
} from './delivery';
import { mistakesFrom } from './validation';
import { isDeferred, isFactory, type Wiring } from './wiring';

export type Existence = boolean | 'perhaps';

/** A creation that needs another of the same identity is a cycle. */
const identityOf = ({ key, source, site }: Instance) =>
  key ?? `${source.id} in ${site.container.name} for ${(site.call ?? ownerAt(site))?.name}`;

const asksSynchronously = ({ source: { binding } }: Instance) =>
  binding.kind === 'resolver' && (!binding.async || binding.hook);

export class Forecast {
  /** If there is any, the call fails. */
  readonly errors = new Set<ErrorCode>();
  /** These errors depend on timing, or on which instance an unfinished creation turns out to be. */
  readonly risks = new Set<ErrorCode>();
  /** All that it may create. */
  readonly creations: Instance[] = [];
  /** Whether any of those is needed by someone who cannot wait. */
  isUrgent = false;
  private readonly path: Instance[] = [];
  /** An instance that is kept is followed only once, or a tangled graph would unfold into a tree. */
  private readonly followed = new Set<string>();

  /** An instance that `exists` needs nothing any more. */
  constructor(
    private readonly wiring: Wiring,
    private readonly sync: boolean,
    private readonly exists: (it: Instance) => Existence,
  ) {}

  ask(site: Site, edge: Edge, point: Point, errors = this.errors): this {
    const deliveries = deliver(this.wiring, site, edge, point);
    // A resolver that is asked for an absent value gives nothing, and so nothing is held.
    const isEmptyHanded =
      point.consumer?.binding.kind === 'resolver' && edge.how === 'optional' && deliveries.length === 0;
    this.hold(isFactory(edge) ? site.call!.holder : site, edge, isEmptyHanded ? this.risks : errors);
    this.take(deliveries, errors);
    // A mistake in the wrapper of an optional value may be reported though this scope lacks the value.
    if (edge.how === 'optional' && deliveries.length === 0)
      for (const code of mistakesFrom(this.wiring, deliver(this.wiring, site, { ...edge, how: 'all' }, {})))
        this.risks.add(code);
    return this;
  }

  private hold(site: Site, edge: Edge, errors: Set<ErrorCode>): void {
    const verdict = isCaptive(this.wiring, site, edge);
    if (verdict) (verdict === true ? errors : this.risks).add('CAPTIVE_DEPENDENCY');
  }

  private take(deliveries: Delivery[], errors: Set<ErrorCode>): void {
    for (const it of deliveries) {
      if ('error' in it) errors.add(it.error);
      if (!('source' in it)) continue;
      const exists = it.key !== undefined && this.exists(it);
      if (exists !== true) this.create(it, exists ? this.risks : errors);
      // A factory's class is built as a transient would be, so asking for it again may show a mistake in its wiring.
      else if (it.site.call) for (const code of mistakesFrom(this.wiring, [it])) this.risks.add(code);
    }
  }

  private create(it: Instance, errors: Set<ErrorCode>): void {
    const { wiring, path } = this;
    const { binding } = it.source;
    const isUrgent = this.sync || path.some(asksSynchronously);
    this.isUrgent ||= isUrgent;
    if (binding.async && isUrgent) (this.sync ? errors : this.risks).add('ASYNC_DEPENDENCY');
    if (path.some((earlier) => earlier.source.id === it.source.id && identityOf(earlier) === identityOf(it)))
      return void errors.add('CIRCULAR_DEPENDENCY');

    const { followed } = this;
    if (it.key && followed.size === followed.add(`${it.key} ${isUrgent} ${errors === this.errors}`).size)
      return;

    this.creations.push(it);
    if (binding.point && !it.point) errors.add('INVALID_BINDING');
    path.push(it);
    this.take(innerOf(it), errors);
    for (const edge of binding.deps) {
      if (!isDeferred(edge)) this.ask(it.site, edge, { consumer: it.source }, errors);
      else if (edge.how !== 'kept') this.hold(it.site, edge, errors);
      // A deferred edge to what would keep an argument may be refused now or when it is used.
      if (
        it.site.call &&
        (edge.how === 'lazy' || edge.how === 'getter') &&
        keepsArgument(wiring, it.site, edge)
      )
        this.risks.add('CAPTIVE_DEPENDENCY');
    }
    path.pop();
  }
}

const keepsArgument = (wiring: Wiring, site: Site, edge: Edge) =>
  deliver(wiring, site, edge, {}).some((it) => 'error' in it && it.error === 'CAPTIVE_DEPENDENCY');

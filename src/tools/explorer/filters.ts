import { byId, html, numeral } from './dom';
import { NO_LIFETIME, type Provider } from './model';

/** Longest-lived first. Any other lifetime comes after these. */
const ORDER = ['singleton', 'container', 'request', 'transient'];

/** A checkbox for each lifetime in the graph. They are the picture's legend too. */
export class LifetimeFilter {
  private readonly checkboxes = new Map<string, HTMLInputElement>();

  constructor(providers: readonly Provider[], onChange: () => void) {
    const counts = new Map(ORDER.map((lifetime) => [lifetime, 0]));
    for (const { lifetime } of providers) counts.set(lifetime, (counts.get(lifetime) ?? 0) + 1);
    const present = [...counts].filter(([, count]) => count > 0);
    present.sort(([a], [b]) => Number(a === NO_LIFETIME) - Number(b === NO_LIFETIME));

    for (const [lifetime, count] of present) {
      const checkbox = html('input', { type: 'checkbox', checked: '', autocomplete: 'off' });
      checkbox.addEventListener('change', onChange);
      this.checkboxes.set(lifetime, checkbox);
      const amount = html('span', { class: 'count' }, numeral(count));
      byId('lifetimes').append(html('label', { 'data-lifetime': lifetime }, checkbox, lifetime, amount));
    }
  }

  readonly passes = ({ lifetime }: Provider): boolean => this.checkboxes.get(lifetime)!.checked;

  /** Ticks the lifetimes of these providers. */
  admit(providers: readonly Provider[]): void {
    for (const { lifetime } of providers) this.checkboxes.get(lifetime)!.checked = true;
  }
}

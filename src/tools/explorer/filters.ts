import { byId, html, numeral } from './dom';
import { initialOf, NO_LIFETIME, type Provider } from './model';

/** Longest-lived first. Any other lifetime comes after these. */
const ORDER = ['singleton', 'container', 'request', 'transient'];

/** A checkbox for each lifetime in the graph. They are the picture's legend too. */
export class LifetimeFilter {
  private readonly checkboxes = new Map<string, HTMLInputElement>();

  constructor(providers: readonly Provider[], onToggle: (lifetime: string) => void) {
    const counts = new Map(ORDER.map((lifetime) => [lifetime, 0]));
    for (const { lifetime } of providers) counts.set(lifetime, (counts.get(lifetime) ?? 0) + 1);
    const present = [...counts].filter(([, count]) => count > 0);
    present.sort(([a], [b]) => Number(a === NO_LIFETIME) - Number(b === NO_LIFETIME));

    for (const [lifetime, count] of present) {
      const checkbox = html('input', { type: 'checkbox', checked: '', autocomplete: 'off' });
      checkbox.addEventListener('change', () => onToggle(lifetime));
      this.checkboxes.set(lifetime, checkbox);
      const amount = html('span', { class: 'count' }, numeral(count));
      const initial = html('span', { class: 'dot', 'aria-hidden': 'true' }, initialOf(lifetime));
      byId('lifetimes').append(
        html('label', { 'data-lifetime': lifetime }, checkbox, initial, lifetime, amount),
      );
    }
  }

  show(hidden: readonly string[]): void {
    for (const [lifetime, checkbox] of this.checkboxes) checkbox.checked = !hidden.includes(lifetime);
  }
}

import { html } from './dom';
import type { Provider } from './model';

/** How a provider looks in every list: a dot in its lifetime's colour, its name and a note. */
export function rowContent({ title, lifetime, alarm }: Provider, note: string): HTMLElement[] {
  return [
    html('span', { class: alarm ? 'dot broken' : 'dot', 'data-lifetime': lifetime }),
    html('span', { class: 'name' }, title),
    html('span', { class: 'note' }, note),
  ];
}

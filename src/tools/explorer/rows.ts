import { button, html, numeral } from './dom';
import { initialOf, NO_LIFETIME, type Provider } from './model';

export interface Row {
  readonly provider: Provider;
  readonly note: string;
}

export interface List {
  readonly heading: string;
  readonly remark?: HTMLElement | string | false;
  readonly rows: readonly Row[];
  /** Whether it starts with as many rows as a press of its button adds. */
  readonly isLong?: boolean;
}

/** How many rows a list shows at first, and how many each press of its button adds. */
const FIRST_ROWS = 8;
const MORE_ROWS = 100;

/** How a provider looks in every list: its lifetime's initial, its name and a note. */
export function rowContent({ title, lifetime, alarm }: Provider, note: string): HTMLElement[] {
  const label = lifetime === NO_LIFETIME ? 'no lifetime' : lifetime;
  const attributes = {
    class: 'dot',
    'data-lifetime': lifetime,
    role: 'img',
    'aria-label': label,
    title: label,
  };
  return [
    html('span', attributes, initialOf(lifetime)),
    html('span', { class: 'name' }, title),
    ...(alarm ? [html('span', { class: 'cross', role: 'img', 'aria-label': 'has a problem' }, '✗')] : []),
    html('span', { class: 'note' }, note),
  ];
}

export function section(
  { heading, remark = false, rows, isLong }: List,
  choose: (provider: Provider) => void,
): HTMLElement {
  const list = html('ul');
  const more = button({ class: 'more' }, () => extend(MORE_ROWS)[0].focus());
  const extend = (amount: number): HTMLElement[] => {
    const added = rows
      .slice(list.children.length, list.children.length + amount)
      .map(({ provider, note }) =>
        button({ class: 'row' }, () => choose(provider), ...rowContent(provider, note)),
      );
    list.append(...added.map((row) => html('li', {}, row)));
    const left = rows.length - list.children.length;
    more.textContent = `Show ${numeral(Math.min(left, MORE_ROWS))} more`;
    more.hidden = left === 0;
    return added;
  };
  extend(isLong ? MORE_ROWS : FIRST_ROWS);
  const count = html('span', { class: 'count' }, numeral(rows.length));
  return html(
    'section',
    { 'aria-label': heading },
    html('h3', {}, heading, count, html('small', {}, remark)),
    list,
    more,
  );
}

// The side panel: a summary of the graph, or the selected provider.
import type { ProblemData } from './data';
import { button, byId, counted, html, numeral } from './dom';
import { closure, type Direction, type Provider } from './model';
import { rowContent } from './rows';

export interface DetailsEvents {
  goTo(provider: Provider): void;
  isolate(provider: Provider): void;
}

interface Row {
  readonly provider: Provider;
  readonly note: string;
}

/** How many rows a list shows at first, and how many each press of its button adds. */
const FIRST_ROWS = 8;
const MORE_ROWS = 100;

export function showSummary(
  roots: readonly Provider[],
  all: readonly Provider[],
  events: DetailsEvents,
): void {
  const shared = all
    .filter(({ usedBy }) => usedBy.length > 1)
    .sort((a, b) => b.usedBy.length - a.usedBy.length);
  const rootRows = roots.map((provider) => ({ provider, note: `uses ${numeral(provider.uses.length)}` }));
  const allRows = all
    .map((provider) => ({ provider, note: provider.caption }))
    .sort((a, b) => a.provider.title.localeCompare(b.provider.title));
  const sharedRows = shared.map((provider) => ({
    provider,
    note: counted(provider.usedBy.length, 'consumer'),
  }));
  show(
    section('Roots', 'nothing uses these', rootRows, events),
    section('Most used', '', sharedRows, events),
    section('All providers', '', allRows, events),
  );
}

export function showProvider(provider: Provider, events: DetailsEvents): void {
  const side = (heading: string, direction: Direction): HTMLElement => {
    const rows = provider[direction].map(({ from, to, label, site }) => ({
      provider: direction === 'uses' ? to : from,
      note: label || site.replace('constructor ', ''),
    }));
    const indirect =
      closure(provider, direction).size - 1 - rows.filter((row) => row.provider !== provider).length;
    return section(heading, indirect > 0 ? `and ${numeral(indirect)} indirectly` : '', rows, events);
  };
  show(
    html(
      'div',
      { class: 'subject', 'data-lifetime': provider.lifetime },
      html('h2', {}, provider.title),
      provider.caption !== '' && html('p', {}, provider.caption),
      button(
        { title: 'Draw only this provider and its neighbours (F)' },
        () => events.isolate(provider),
        'Focus',
      ),
    ),
    ...provider.problems.map(problemCard),
    side('Uses', 'uses'),
    side('Used by', 'usedBy'),
  );
}

function show(...children: HTMLElement[]): void {
  const panel = byId('details');
  panel.replaceChildren(...children);
  panel.scrollTop = 0;
}

function problemCard({ code, message }: ProblemData): HTMLElement {
  // The spans keep a line from breaking inside the arrows of a path.
  const piecesOf = (line: string): (HTMLElement | string)[] =>
    line.split(/(->)/).map((piece) => (piece === '->' ? html('span', {}, piece) : piece));
  const lines = message.split('\n').map((line) => html('p', {}, ...piecesOf(line.trim())));
  return html('div', { class: 'problem', 'data-code': code }, html('code', {}, code), ...lines);
}

function section(heading: string, remark: string, rows: readonly Row[], events: DetailsEvents): HTMLElement {
  const list = html('ul');
  const more = button({ class: 'more' }, () => extend(MORE_ROWS)[0].focus());
  const extend = (amount: number): HTMLElement[] => {
    const added = rows
      .slice(list.children.length, list.children.length + amount)
      .map(({ provider, note }) =>
        button({ class: 'row' }, () => events.goTo(provider), ...rowContent(provider, note)),
      );
    list.append(...added.map((row) => html('li', {}, row)));
    const left = rows.length - list.children.length;
    more.textContent = `Show ${numeral(Math.min(left, MORE_ROWS))} more`;
    more.hidden = left === 0;
    return added;
  };
  extend(FIRST_ROWS);
  return html(
    'section',
    { 'aria-label': heading },
    html(
      'h3',
      {},
      heading,
      html('span', { class: 'count' }, numeral(rows.length)),
      html('small', {}, remark),
    ),
    list,
    more,
  );
}

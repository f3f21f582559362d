// The side panel. An open problem and a trace stay at its top, above the selected provider or a summary.
import type { ProblemData } from './data';
import { button, byId, counted, html, numeral } from './dom';
import { closure, neighbours, type Direction, type Model, type Provider } from './model';
import { section, type Row } from './rows';
import { rootsAmong } from './scenes';
import { filterOf, type Trace, type View } from './view';

export interface PanelEvents {
  include(provider: Provider): void;
  isolate(provider: Provider): void;
  trace(direction: Direction): void;
  close(part: 'problem' | 'trace'): void;
}

export class Panel {
  private trace?: Trace;
  private readonly choose = (provider: Provider): void => this.events.include(provider);

  constructor(
    private readonly model: Model,
    private readonly events: PanelEvents,
  ) {}

  show(view: View, visible: readonly Provider[]): void {
    const { selected, problem, trace } = view;
    // The card of a problem that is reported at the selected provider would stay, so it cannot be closed.
    const closer = problem && !(selected && problem.providers.includes(selected)) && this.closer('problem');
    byId('problem').replaceChildren(...(problem ? [problemCard(problem, closer || false)] : []));
    // A list that stays is not made again, so that it keeps its scroll position.
    if (trace !== this.trace) byId('trace').replaceChildren(...(trace ? this.traced(trace) : []));
    this.trace = trace;
    if (trace) byId('trace-note').textContent = undrawnNote(trace, visible);
    byId('details').replaceChildren(...(selected ? this.details(selected, view) : this.summary(view)));
    byId('panel').scrollTop = 0;
  }

  private closer(part: 'problem' | 'trace'): HTMLElement {
    const label = part === 'problem' ? 'Close the explanation' : 'Close the list';
    return button({ class: 'close', 'aria-label': label, title: label }, () => this.events.close(part), '×');
  }

  private traced({ from, direction }: Trace): HTMLElement[] {
    const notes = new Map<Provider, string>();
    for (const each of closure(from, direction)) {
      for (const next of neighbours(each, direction))
        if (next !== from && !notes.has(next))
          notes.set(next, each === from ? 'directly' : `through ${each.title}`);
    }
    const rows = [...notes].map(([provider, note]) => ({ provider, note }));
    const heading = direction === 'usedBy' ? `A change to ${from.title} affects` : `${from.title} needs`;
    return [
      section({ heading, remark: this.closer('trace'), rows, isLong: true }, this.choose),
      html('p', { id: 'trace-note' }),
    ];
  }

  private summary(view: View): HTMLElement[] {
    const { providers } = this.model;
    const passes = filterOf(view);
    const all = providers.filter(passes);
    const tops = rootsAmong(providers, () => true).filter((each) => passes(each) && !each.omitted?.consumers);
    const withUses = (provider: Provider): Row => ({
      provider,
      note: `uses ${numeral(provider.uses.length + (provider.omitted?.dependencies ?? 0))}`,
    });
    const roots = tops.filter(({ usedBy }) => usedBy.length === 0).map(withUses);
    const cycles = tops.filter(({ usedBy }) => usedBy.length > 0).map(withUses);
    const shared = all
      .filter(({ usedBy }) => usedBy.length > 1)
      .sort((a, b) => b.usedBy.length - a.usedBy.length)
      .map((provider) => ({ provider, note: counted(provider.usedBy.length, 'consumer') }));
    const byName = all
      .map((provider) => ({ provider, note: provider.caption }))
      .sort((a, b) => a.provider.title.localeCompare(b.provider.title));
    return [
      { heading: 'Roots', remark: 'nothing in this graph uses these', rows: roots },
      ...(cycles.length > 0
        ? [{ heading: 'Cycles', remark: 'only their own cycle uses these', rows: cycles }]
        : []),
      { heading: 'Most used', rows: shared },
      { heading: 'All providers', rows: byName },
    ].map((list) => section(list, this.choose));
  }

  private details(provider: Provider, { problem }: View): HTMLElement[] {
    const { events } = this;
    const side = (heading: string, direction: Direction, title: string): HTMLElement => {
      const rows = provider[direction].map(({ from, to, label, site }) => ({
        provider: direction === 'uses' ? to : from,
        note: label || site.replace('constructor ', ''),
      }));
      const indirect =
        closure(provider, direction).size - 1 - rows.filter((row) => row.provider !== provider).length;
      const remark =
        indirect > 0 &&
        button({ title }, () => events.trace(direction), `and ${numeral(indirect)} indirectly`);
      return section({ heading, remark, rows }, this.choose);
    };
    const affects = 'List and draw all that a change to this provider affects (A)';
    return [
      html(
        'div',
        { class: 'subject', 'data-lifetime': provider.lifetime },
        html('h2', {}, provider.title),
        ...[provider.caption, provider.omission].filter(Boolean).map((text) => html('p', {}, text)),
        button(
          { title: 'Draw only this provider and its neighbours (F)' },
          () => events.isolate(provider),
          'Focus',
        ),
        button({ title: affects }, () => events.trace('usedBy'), 'What a change affects'),
      ),
      ...provider.problems
        .filter(({ message }) => message !== problem?.message)
        .map((each) => problemCard(each)),
      side('Uses', 'uses', 'List and draw all that this provider needs (U)'),
      side('Used by', 'usedBy', affects),
    ];
  }
}

function undrawnNote({ from, direction }: Trace, visible: readonly Provider[]): string {
  const undrawn = closure(from, direction);
  for (const provider of [from, ...visible]) undrawn.delete(provider);
  return undrawn.size > 0 ? `Not drawn: ${numeral(undrawn.size)}. Choose one to draw it.` : '';
}

function problemCard({ code, message }: ProblemData, closer: HTMLElement | false = false): HTMLElement {
  // The spans keep a line from breaking inside the arrows of a path.
  const piecesOf = (line: string): (HTMLElement | string)[] =>
    line.split(/(->)/).map((piece) => (piece === '->' ? html('span', {}, piece) : piece));
  const lines = message.split('\n').map((line) => html('p', {}, ...piecesOf(line.trim())));
  return html('div', { class: 'problem', 'data-code': code }, closer, html('code', {}, code), ...lines);
}

import { byId, html, numeral } from './dom';
import type { Provider } from './model';
import { rowContent } from './rows';

const MAX_RESULTS = 50;

/** The search box and its list of results. It searches every provider, drawn or not. */
export class Search {
  private readonly input = byId<HTMLInputElement>('search');
  private readonly popup = byId('popup');
  private readonly list = byId('results');
  private results: Provider[] = [];
  private active = 0;

  constructor(
    private readonly providers: readonly Provider[],
    private readonly choose: (provider: Provider) => void,
  ) {
    for (const type of ['input', 'focus']) this.input.addEventListener(type, () => this.update());
    this.input.addEventListener('blur', () => this.setOpen(false));
    this.input.addEventListener('keydown', (event) => this.onKey(event));
    // Otherwise a press on a result would blur the input, and close the list before the click.
    this.popup.addEventListener('mousedown', (event) => event.preventDefault());
  }

  focus(): void {
    this.input.focus();
  }

  private update(): void {
    const query = this.input.value.trim().toLowerCase();
    const found = query === '' ? [] : matching(this.providers, query);
    this.results = found.slice(0, MAX_RESULTS);
    this.list.replaceChildren(
      ...this.results.map((provider, index) => {
        const attributes = { id: `result-${index}`, class: 'row', role: 'option' };
        const option = html('li', attributes, ...rowContent(provider, provider.alarm || provider.caption));
        option.addEventListener('click', () => this.finish(provider));
        return option;
      }),
    );
    const more = found.length - this.results.length;
    byId('search-note').textContent =
      found.length === 0
        ? 'No provider matches.'
        : more > 0
          ? `${numeral(more)} more match. Keep typing.`
          : '';
    this.setOpen(query !== '');
    this.activate(0);
  }

  private onKey(event: KeyboardEvent): void {
    const { length } = this.results;
    if (event.isComposing) return;
    if (event.key === 'Escape') this.finish();
    else if (length === 0) return;
    else if (event.key === 'Enter') this.finish(this.results[this.active]);
    else if (event.key === 'ArrowDown') this.activate((this.active + 1) % length);
    else if (event.key === 'ArrowUp') this.activate((this.active + length - 1) % length);
    else return;
    event.preventDefault();
  }

  private activate(index: number): void {
    this.active = index;
    [...this.list.children].forEach((option, i) => option.setAttribute('aria-selected', String(i === index)));
    const option = this.list.children.item(index);
    this.input.setAttribute('aria-activedescendant', option?.id ?? '');
    option?.scrollIntoView({ block: 'nearest' });
  }

  private finish(provider?: Provider): void {
    this.input.value = '';
    this.input.blur();
    if (provider) this.choose(provider);
  }

  private setOpen(open: boolean): void {
    this.popup.hidden = !open;
    this.input.setAttribute('aria-expanded', String(open));
  }
}

/** The providers whose name or caption has every word of the query. Names that start with it come first. */
function matching(providers: readonly Provider[], query: string): Provider[] {
  const words = query.split(/\s+/);
  const rank = ({ title }: Provider): number => {
    const at = title.toLowerCase().indexOf(query);
    return at === 0 ? 0 : at > 0 ? 1 : 2;
  };
  return providers
    .filter(({ title, caption, alarm }) => {
      const text = `${title} ${caption} ${alarm}`.toLowerCase();
      return words.every((word) => text.includes(word));
    })
    .sort((a, b) => rank(a) - rank(b) || a.title.length - b.title.length || a.title.localeCompare(b.title));
}

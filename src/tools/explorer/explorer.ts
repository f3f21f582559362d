import { showProvider, showSummary, type DetailsEvents } from './details';
import { byId, counted, numeral } from './dom';
import { LifetimeFilter } from './filters';
import { involvedIn, problemsOf, type Direction, type Problem, type Provider } from './model';
import { Picture, type PictureEvents, type Step } from './picture';
import { around, expanded, overview, rootsAmong, undrawn } from './scenes';

/** Holds what is drawn and what is selected, and keeps every part of the page in step with them. */
export class Explorer implements PictureEvents, DetailsEvents {
  readonly picture: Picture = new Picture(this);
  private readonly filter: LifetimeFilter;
  private readonly problems: readonly Problem[];
  private drawn = new Set<Provider>();
  /** Whether the user has asked for one provider's neighbours instead of the overview. */
  private isolated = false;
  private selected?: Provider;
  private problem?: Problem;

  constructor(
    private readonly providers: readonly Provider[],
    private readonly onSelect: (provider: Provider | undefined) => void,
  ) {
    this.filter = new LifetimeFilter(providers, () => this.refilter());
    this.problems = problemsOf(providers);
    this.draw(overview(providers, this.filter.passes));
    this.showSelection();
  }

  showOverview(): void {
    this.isolated = false;
    this.draw(overview(this.providers, this.filter.passes));
    this.select(undefined);
  }

  select(provider: Provider | undefined, problem?: Problem): void {
    this.selected = provider;
    this.problem = problem ?? this.problems.find(({ providers }) => provider && providers.includes(provider));
    this.showSelection();
    this.onSelect(provider);
  }

  /** Selects a provider that may be out of sight. Unless everything is drawn, the picture moves to it. */
  goTo(provider: Provider, problem?: Problem): void {
    const others = problem ? involvedIn(problem) : [];
    const wanted = [provider, ...others];
    if (!wanted.every(this.filter.passes)) {
      this.filter.admit(wanted);
      this.draw(overview(this.providers, this.filter.passes));
    }
    if (!this.drawsAll()) this.drawAround(provider, others);
    this.select(provider, problem);
    this.picture.reveal(provider);
  }

  isolate(provider = this.selected): void {
    if (!provider) return;
    this.drawAround(provider);
    this.select(provider);
    this.picture.reveal(provider);
  }

  expand(provider: Provider, direction: Direction): void {
    this.draw(expanded(this.drawn, provider, direction, this.filter.passes), provider);
    this.select(provider);
    this.picture.reveal(provider);
  }

  /** Moves the selection along an arrow or a column, and draws the neighbours first if none is drawn. */
  move(step: Step): void {
    const { selected, picture } = this;
    if (selected && (step === 'uses' || step === 'usedBy')) {
      const hasMore = undrawn(this.drawn, selected, step, this.filter.passes).length > 0;
      if (hasMore && !picture.next(selected, step)) this.expand(selected, step);
    }
    const next = picture.next(selected, step);
    if (!next) return;
    this.select(next);
    picture.reveal(next);
  }

  stepThroughProblems(step: 1 | -1): void {
    const { problems } = this;
    if (problems.length === 0) return;
    const current = this.problem ? problems.indexOf(this.problem) : Math.min(0, -step);
    const problem = problems.at((current + step) % problems.length)!;
    this.goTo(problem.providers[0], problem);
  }

  private drawsAll(): boolean {
    return this.drawn.size === this.providers.filter(this.filter.passes).length;
  }

  private refilter(): void {
    const { passes } = this.filter;
    const selected = this.selected && passes(this.selected) ? this.selected : undefined;
    if (!selected) return this.showOverview();
    const whole = overview(this.providers, passes);
    this.draw(!this.isolated && whole.has(selected) ? whole : around(selected, passes));
    this.showSelection();
  }

  private drawAround(provider: Provider, others?: readonly Provider[]): void {
    this.isolated = true;
    this.draw(around(provider, this.filter.passes, others));
  }

  private draw(drawn: Set<Provider>, anchor?: Provider): void {
    this.drawn = drawn;
    const countUndrawn = (provider: Provider, direction: Direction): number =>
      undrawn(drawn, provider, direction, this.filter.passes).length;
    this.picture.draw(drawn, countUndrawn, anchor);

    const total = counted(this.providers.length, 'provider');
    byId('status').textContent =
      drawn.size === this.providers.length ? total : `${numeral(drawn.size)} of ${total}`;
    const empty =
      this.providers.length === 0 ? 'This graph has no providers.' : 'Tick a lifetime to see its providers.';
    byId('empty').textContent = drawn.size === 0 ? empty : '';
  }

  private showSelection(): void {
    const { selected, providers, problems, problem, filter } = this;
    this.picture.highlight(selected);
    if (selected) showProvider(selected, this);
    else
      showSummary(
        rootsAmong(providers, () => true).filter(filter.passes),
        providers.filter(filter.passes),
        this,
      );

    byId('hint').hidden = this.isolated || selected !== undefined || this.drawsAll();
    byId('problems').classList.toggle('sound', problems.length === 0);
    byId('problem-status').textContent = problem
      ? `Problem ${numeral(problems.indexOf(problem) + 1)} of ${numeral(problems.length)}`
      : problems.length > 0
        ? counted(problems.length, 'problem')
        : 'No problems';
  }
}

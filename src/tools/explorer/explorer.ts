import { addressOf, hashOf, record } from './address';
import { byId, counted, numeral } from './dom';
import { LifetimeFilter } from './filters';
import type { Direction, Model, Provider } from './model';
import { Panel, type PanelEvents } from './panel';
import { Picture, type PictureEvents, type Step } from './picture';
import { undrawn } from './scenes';
import * as views from './view';
import type { View } from './view';

/** Browsers limit how often the address may change, so a pan or a zoom is recorded once it has paused. */
const PAUSE_MS = 150;

/** Where a new view is put on the screen. A new layout is fitted, unless it has an anchor. */
interface Framing {
  /** A box that stays where it is. */
  readonly anchor?: Provider;
  /** Whether to fit the picture even if its layout is the same. */
  readonly fit?: boolean;
  /** Whether to bring the selected box into sight. */
  readonly reveal?: boolean;
}

/** Holds the current view, and keeps every part of the page and the address in step with it. */
export class Explorer implements PictureEvents, PanelEvents {
  readonly picture: Picture = new Picture(this);
  private readonly panel: Panel;
  private readonly filter: LifetimeFilter;
  private view = views.FIRST_VIEW;
  private pause?: number;

  constructor(private readonly model: Model) {
    this.panel = new Panel(model, this);
    this.filter = new LifetimeFilter(model.providers, (lifetime) => {
      const next = views.toggleLifetime(model, this.view, lifetime);
      this.go(next, { anchor: this.picture.viewport.area && next.selected });
    });
  }

  followAddress(): void {
    const { view, area, bare } = addressOf(this.model, location.hash);
    this.show(view);
    this.picture.viewport.show(area);
    if (bare) this.picture.reveal(view.selected!);
    this.record('replaceState');
  }

  showOverview(): void {
    this.go({ hidden: this.view.hidden }, { fit: true });
  }

  /** Closes all that is open in the side panel, and keeps the picture. */
  clear(): void {
    this.go({ drawn: this.view.drawn, hidden: this.view.hidden });
  }

  close(part: 'problem' | 'trace'): void {
    this.go({ ...this.view, [part]: undefined });
  }

  select(provider: Provider | undefined): void {
    this.go(views.select(this.model, this.view, provider));
  }

  goTo(provider: Provider): void {
    this.go(views.goTo(this.model, this.view, provider), { reveal: true });
  }

  include(provider: Provider): void {
    const anchor = this.view.drawn && this.picture.viewport.area && this.view.selected;
    this.go(views.include(this.model, this.view, provider), { anchor, reveal: true });
  }

  isolate(provider = this.view.selected): void {
    if (provider) this.go(views.focus(this.view, provider), { fit: true, reveal: true });
  }

  trace(direction: Direction): void {
    const { selected } = this.view;
    if (selected) this.go(views.trace(this.view, selected, direction), { fit: true });
  }

  expand(provider: Provider, direction: Direction): void {
    this.go(views.expand(this.model, this.view, provider, direction), { anchor: provider, reveal: true });
  }

  /** Moves the selection along an arrow or a column, and draws the neighbours first if none is drawn. */
  move(step: Step): void {
    const { model, picture, view } = this;
    const { selected } = view;
    if (selected && (step === 'uses' || step === 'usedBy') && !picture.next(selected, step)) {
      const drawn = new Set(views.visibleIn(model, view));
      const first = undrawn(drawn, selected, step, views.filterOf(view)).at(0);
      if (!first) return;
      const grown = views.expand(model, view, selected, step);
      return this.go(views.select(model, grown, first), { anchor: selected, reveal: true });
    }
    const next = picture.next(selected, step);
    if (next) this.go(views.select(model, view, next), { reveal: true });
  }

  stepThroughProblems(step: 1 | -1): void {
    this.go(views.stepThroughProblems(this.model, this.view, step), { reveal: true });
  }

  moved(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.record('replaceState'), PAUSE_MS);
  }

  /** Shows the view, as one entry of the history. */
  private go(view: View, { anchor, fit, reveal }: Framing = {}): void {
    const isSame = hashOf(this.model, { view }) === hashOf(this.model, { view: this.view });
    this.record('replaceState');
    this.show(view, anchor);
    if (fit) this.picture.viewport.show();
    if (reveal && view.selected) this.picture.reveal(view.selected);
    this.record(isSame ? 'replaceState' : 'pushState');
  }

  private record(how: 'pushState' | 'replaceState'): void {
    clearTimeout(this.pause);
    record(hashOf(this.model, { view: this.view, area: this.picture.viewport.area }), how);
  }

  private show(view: View, anchor?: Provider): void {
    const { model, picture } = this;
    const focused = document.activeElement;
    const visible = views.visibleIn(model, view);
    this.view = view;
    this.filter.show(view.hidden);
    picture.draw(visible, views.filterOf(view), anchor);
    picture.highlight(view.selected);
    this.panel.show(view, visible);
    this.showStatus(visible.length);
    if (focused && !focused.isConnected) picture.takeKeyboard(view.selected);
  }

  private showStatus(boxes: number): void {
    const { model, view } = this;
    const { providers, problems } = model;
    const total = counted(providers.length, 'provider');
    byId('status').textContent = boxes === providers.length ? total : `${numeral(boxes)} of ${total}`;
    const empty =
      providers.length === 0 ? 'This graph has no providers.' : 'Tick a lifetime to see its providers.';
    byId('empty').textContent = boxes === 0 ? empty : '';
    byId('hint').hidden = view.selected !== undefined || !views.isExcerpt(model, view);

    const problem = views.problemIn(model, view);
    byId('problems').classList.toggle('sound', problems.length === 0);
    byId('problem-status').textContent = problem
      ? `Problem ${numeral(problems.indexOf(problem) + 1)} of ${numeral(problems.length)}`
      : problems.length > 0
        ? counted(problems.length, 'problem')
        : 'No problems';
  }
}

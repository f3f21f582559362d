import { byId } from './dom';
import { layOut, type Layout, type Rectangle } from './layout';
import { closure, neighbours, type Dependency, type Direction, type Provider } from './model';
import { undrawn, type Filter } from './scenes';
import { arrowheads, arrowShape, boxShape, expanderShape, sizeOf, widthOf } from './shapes';
import { Viewport } from './viewport';

export interface PictureEvents {
  select(provider: Provider | undefined): void;
  isolate(provider: Provider): void;
  expand(provider: Provider, direction: Direction): void;
  /** The picture was panned or zoomed. */
  moved(): void;
}

export type Step = Direction | 'up' | 'down';

/** The boxes and arrows of the providers that are drawn. */
export class Picture {
  private readonly frame = byId<SVGSVGElement>('picture');
  private readonly content = byId<SVGGElement>('content');
  readonly viewport = new Viewport(this.frame, this.content, () => this.events.moved());
  private layout: Layout = layOut(new Map(), () => 0);
  private readonly boxes = new Map<Provider, SVGGElement>();
  private readonly arrows = new Map<Dependency, SVGGElement>();
  private providers: readonly Provider[] = [];
  private readonly expanders: SVGGElement[] = [];

  constructor(private readonly events: PictureEvents) {
    this.frame.prepend(arrowheads());
    this.frame.addEventListener('click', ({ target }) => {
      if (target === this.frame && !this.viewport.wasDragged) events.select(undefined);
    });
  }

  /**
   * Draws the providers, and keeps the layout if they are the same as before. In a new layout the anchor stays
   * where it is on the screen. Without one, the picture is fitted.
   */
  draw(providers: readonly Provider[], passes: Filter, anchor?: Provider): void {
    const isSame =
      providers.length === this.providers.length && providers.every((each, i) => each === this.providers[i]);
    if (!isSame) this.arrange(providers, anchor);

    const drawn = new Set(providers);
    for (const expander of this.expanders.splice(0)) expander.remove();
    for (const [provider, place] of this.layout.boxes) {
      for (const direction of ['uses', 'usedBy'] as const) {
        const amount = undrawn(drawn, provider, direction, passes).length;
        if (amount === 0) continue;
        const shape = expanderShape(provider, place, direction, amount);
        this.expanders.push(this.asButton(shape, place, () => this.events.expand(provider, direction)));
        this.boxes.get(provider)!.after(shape);
      }
    }
  }

  private arrange(providers: readonly Provider[], anchor?: Provider): void {
    const before = anchor && this.layout.boxes.get(anchor);
    const sizes = new Map(providers.map((provider) => [provider, sizeOf(provider)]));
    this.providers = providers;
    this.layout = layOut(sizes, (label) => widthOf(label, 'label'));

    this.boxes.clear();
    this.arrows.clear();
    for (const route of this.layout.routes) this.arrows.set(route.dependency, arrowShape(route));
    for (const [provider, place] of this.layout.boxes) this.addBox(provider, place);
    this.content.replaceChildren(...this.arrows.values(), ...this.boxes.values());

    const after = anchor && this.layout.boxes.get(anchor);
    this.viewport.bounds = this.layout.bounds;
    if (before && after) this.viewport.follow(before, after);
    else this.viewport.show();
  }

  /** Marks the paths that lead to and from the selected provider, and fades the rest. */
  highlight(selected: Provider | undefined): void {
    const [uses, usedBy] = (['uses', 'usedBy'] as const).map((direction) =>
      selected ? closure(selected, direction) : new Set<Provider>(),
    );
    for (const [provider, box] of this.boxes) {
      box.setAttribute('aria-pressed', String(provider === selected));
      box.classList.toggle('faded', selected !== undefined && !uses.has(provider) && !usedBy.has(provider));
    }
    for (const [{ from, to }, arrow] of this.arrows) {
      arrow.classList.toggle('direct', from === selected || to === selected);
      arrow.classList.toggle('faded', selected !== undefined && !uses.has(from) && !usedBy.has(to));
    }
  }

  /** Brings a provider into sight and gives it the keyboard, if it is drawn. */
  reveal(provider: Provider): void {
    const place = this.layout.boxes.get(provider);
    if (place) this.viewport.reveal(place);
    this.takeKeyboard(provider);
  }

  /** Focuses a provider's box, or the picture as a whole. */
  takeKeyboard(provider: Provider | undefined): void {
    ((provider && this.boxes.get(provider)) ?? this.frame).focus({ preventScroll: true });
  }

  /** The drawn provider that an arrow key leads to: the nearest neighbour, or the next box in the column. */
  next(from: Provider | undefined, step: Step): Provider | undefined {
    const { boxes } = this.layout;
    const start = from && boxes.get(from);
    if (!start) return [...boxes.keys()].at(0);
    const offset = (provider: Provider): number => boxes.get(provider)!.y - start.y;
    const candidates =
      step === 'up' || step === 'down'
        ? [...boxes.keys()].filter(
            (each) => boxes.get(each)!.x === start.x && offset(each) > 0 === (step === 'down'),
          )
        : neighbours(from, step).filter((each) => boxes.has(each));
    return candidates
      .filter((each) => each !== from)
      .sort((a, b) => Math.abs(offset(a)) - Math.abs(offset(b)))
      .at(0);
  }

  private addBox(provider: Provider, place: Rectangle): void {
    const box = this.asButton(boxShape(provider, place), place, () => this.events.select(provider));
    box.addEventListener('dblclick', () => this.events.isolate(provider));
    this.boxes.set(provider, box);
  }

  private asButton(shape: SVGGElement, place: Rectangle, press: () => void): SVGGElement {
    shape.addEventListener('click', () => {
      if (!this.viewport.wasDragged) press();
    });
    shape.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter' || key === ' ') press();
    });
    shape.addEventListener('keyup', ({ key }) => {
      if (key === 'Tab') this.viewport.reveal(place);
    });
    return shape;
  }
}

import type { Point } from '@dagrejs/dagre';
import type { Rectangle } from './layout';

const MIN_SCALE = 0.02;
const MAX_SCALE = 3;
/** Fitting does not blow a small picture up past this scale. */
const MAX_FITTED_SCALE = 1.15;
/** Text cannot be read below this scale. */
const LEGIBLE_SCALE = 0.6;
const MARGIN = 36;
/** A pointer that moves fewer pixels than this is clicking, not dragging. */
const DRAG_THRESHOLD = 4;

/** Pans and zooms the content of an SVG element, by mouse, wheel or touch. */
export class Viewport {
  /** The whole of the content. */
  bounds: Rectangle = { x: 0, y: 0, width: 0, height: 0 };
  /** The part that the user has brought into sight, if not the whole. It stays in sight in a frame of any size. */
  area?: Rectangle;
  private x = 0;
  private y = 0;
  private scale = 1;
  private readonly pointers = new Map<number, Point>();

  constructor(
    private readonly frame: SVGSVGElement,
    private readonly content: SVGGElement,
    private readonly onChange: () => void,
  ) {
    new ResizeObserver(() => this.show(this.area)).observe(frame);
    frame.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    frame.addEventListener('pointerdown', (event) => {
      if (event.button === 0) this.pointers.set(event.pointerId, this.pointOf(event));
      frame.classList.remove('dragged');
    });
    frame.addEventListener('pointermove', (event) => this.onMove(event));
    for (const type of ['pointerup', 'pointercancel'] as const)
      window.addEventListener(type, ({ pointerId }) => this.pointers.delete(pointerId));
  }

  /** Whether the latest press of the pointer moved the picture, so that its click means nothing. */
  get wasDragged(): boolean {
    return this.frame.classList.contains('dragged');
  }

  zoom(factor: number, about: Point = this.centre()): void {
    const scale = Math.min(MAX_SCALE, Math.max(MIN_SCALE, this.scale * factor));
    const ratio = scale / this.scale;
    this.set(about.x - (about.x - this.x) * ratio, about.y - (about.y - this.y) * ratio, scale);
  }

  fit(): void {
    this.show();
    this.onChange();
  }

  /** Fills the frame with a part of the content, or with the whole of it. */
  show(area?: Rectangle): void {
    const { width, height } = this.frame.getBoundingClientRect();
    const shown = area ?? this.bounds;
    const margins = area ? { x: 0, y: 0 } : { x: Math.min(MARGIN, width / 30), y: MARGIN };
    const scale = Math.min(
      (width - 2 * margins.x) / (shown.width || 1),
      (height - 2 * margins.y) / (shown.height || 1),
      area ? MAX_SCALE : MAX_FITTED_SCALE,
    );
    this.place(...this.centredOn(shown, Math.max(MIN_SCALE, scale)));
    this.area = area;
  }

  /** Brings a box into sight at a legible size, and moves nothing if it is there already. */
  reveal(box: Rectangle): void {
    const { width, height } = this.frame.getBoundingClientRect();
    const [left, top] = [this.x + box.x * this.scale, this.y + box.y * this.scale];
    const [right, bottom] = [left + box.width * this.scale, top + box.height * this.scale];
    const inSight = left >= 0 && top >= 0 && right <= width && bottom <= height;
    if (!inSight || this.scale < LEGIBLE_SCALE)
      this.set(...this.centredOn(box, Math.max(this.scale, LEGIBLE_SCALE)));
  }

  /** Keeps a box where it was on the screen after a new layout has moved it. */
  follow(before: Rectangle, after: Rectangle): void {
    this.pan((before.x - after.x) * this.scale, (before.y - after.y) * this.scale);
  }

  private centredOn(
    { x, y, width, height }: Rectangle,
    scale: number,
  ): [x: number, y: number, scale: number] {
    const centre = this.centre();
    return [centre.x - (x + width / 2) * scale, centre.y - (y + height / 2) * scale, scale];
  }

  pan(dx: number, dy: number): void {
    this.set(this.x + dx, this.y + dy, this.scale);
  }

  private set(x: number, y: number, scale: number): void {
    const { width, height } = this.frame.getBoundingClientRect();
    this.place(x, y, scale);
    this.area = { x: -x / scale, y: -y / scale, width: width / scale, height: height / scale };
    this.onChange();
  }

  private place(x: number, y: number, scale: number): void {
    [this.x, this.y, this.scale] = [x, y, scale];
    this.content.setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
  }

  private onWheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // A pinch on a touchpad arrives as small wheel events with the control key held.
    const steps = pixels * (event.ctrlKey ? 0.01 : 0.002);
    this.zoom(Math.exp(-Math.max(-0.3, Math.min(0.3, steps))), this.pointOf(event));
  }

  private onMove(event: PointerEvent): void {
    const [before, now] = [this.pointers.get(event.pointerId), this.pointOf(event)];
    if (!before || (!this.wasDragged && distance(before, now) < DRAG_THRESHOLD)) return;
    this.frame.classList.add('dragged');
    this.frame.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers.values()].find((point) => point !== now);
    if (other) this.zoom(distance(now, other) / (distance(before, other) || 1), other);
    else this.pan(now.x - before.x, now.y - before.y);
  }

  private centre(): Point {
    const { width, height } = this.frame.getBoundingClientRect();
    return { x: width / 2, y: height / 2 };
  }

  private pointOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

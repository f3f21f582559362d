// The SVG for one provider and for one dependency.
import { counted, numeral, svg } from './dom';
import type { Rectangle, Route, Size } from './layout';
import { initialOf, NO_LIFETIME, type Direction, type Provider } from './model';

/** These match the sizes of the same classes in `page.css`, and serve to measure text before it is drawn. */
const FONTS = { title: '600 13px', caption: '11px', alarm: '11px', label: '11px' };
const LINE_HEIGHT = 15;
const PADDING = { x: 14, y: 7 };
/** A longer text is cut short in its box. The tooltip and the details have all of it. */
const MAX_CHARACTERS = 40;

const ruler = document.createElement('canvas').getContext('2d')!;
const { fontFamily } = getComputedStyle(document.body);

export function widthOf(text: string, role: keyof typeof FONTS): number {
  ruler.font = `${FONTS[role]} ${fontFamily}`;
  return Math.ceil(ruler.measureText(text).width);
}

interface Line {
  readonly role: keyof typeof FONTS;
  readonly text: string;
}

function linesOf({ title, caption, omission, alarm }: Provider): Line[] {
  const lines: Line[] = [
    { role: 'title', text: cutShort(title) },
    { role: 'caption', text: cutShort(caption) },
    { role: 'caption', text: omission },
    ...alarm.split(/(?<=,) /).map((text): Line => ({ role: 'alarm', text })),
  ];
  return lines.filter(({ text }) => text !== '');
}

function cutShort(text: string): string {
  const characters = [...text];
  return characters.length > MAX_CHARACTERS ? `${characters.slice(0, MAX_CHARACTERS - 1).join('')}…` : text;
}

export function sizeOf(provider: Provider): Size {
  const lines = linesOf(provider);
  return {
    // An even width keeps the centres of a column on one whole number, by which the layout knows the column.
    width: 2 * (Math.ceil(Math.max(...lines.map(({ text, role }) => widthOf(text, role))) / 2) + PADDING.x),
    height: lines.length * LINE_HEIGHT + 2 * PADDING.y,
  };
}

export function boxShape(provider: Provider, { x, y, width, height }: Rectangle): SVGGElement {
  const { title, caption, omission, alarm, lifetime, made, uses, usedBy } = provider;
  const hasLifetime = lifetime !== NO_LIFETIME;
  const unsaidLifetime = hasLifetime && !caption.split(', ').includes(lifetime) && lifetime;
  const description = [title, caption, unsaidLifetime, omission, alarm].filter(Boolean).join(', ');
  return svg(
    'g',
    {
      class: alarm ? 'box broken' : 'box',
      'data-lifetime': lifetime,
      transform: `translate(${x} ${y})`,
      role: 'button',
      tabindex: 0,
      'aria-label': `${description}. Uses ${counted(uses.length, 'provider')}, used by ${numeral(usedBy.length)}.`,
    },
    svg('title', {}, description),
    svg('rect', { width, height, rx: made ? 6 : height / 2 }),
    ...linesOf(provider).map(({ role, text }, index) =>
      svg('text', { class: role, x: width / 2, y: PADDING.y + (index + 0.5) * LINE_HEIGHT }, text),
    ),
    hasLifetime &&
      svg(
        'g',
        { class: 'initial', transform: `translate(${width - 4} ${height - 3})` },
        svg('circle', { r: 7.5 }),
        svg('text', {}, initialOf(lifetime)),
      ),
  );
}

/** The button on a box's corner that draws more of its neighbours. */
export function expanderShape(
  provider: Provider,
  box: Rectangle,
  direction: Direction,
  amount: number,
): SVGGElement {
  const text = `+${numeral(amount)}`;
  const width = widthOf(text, 'label') + 12;
  const x = direction === 'uses' ? box.x + box.width - width / 2 + 6 : box.x + width / 2 - 6;
  const description = `Show more ${direction === 'uses' ? 'dependencies' : 'consumers'} of ${provider.title}`;
  return svg(
    'g',
    {
      class: 'expander',
      transform: `translate(${x} ${box.y - 2})`,
      role: 'button',
      tabindex: 0,
      'aria-label': description,
    },
    svg('title', {}, description),
    svg('rect', { x: -width / 2, y: -8, width, height: 16, rx: 8 }),
    svg('text', {}, text),
  );
}

export function arrowShape({
  dependency: { label, deferred, problem },
  path,
  label: at,
}: Route): SVGGElement {
  return svg(
    'g',
    {
      class: ['arrow', deferred && 'deferred', problem && 'broken'].filter(Boolean).join(' '),
      'aria-hidden': 'true',
    },
    svg('path', { d: path }),
    label !== '' && svg('text', { class: 'label', x: at.x, y: at.y }, label),
  );
}

/** One arrowhead for each colour, because not every browser lets a marker take the colour of its line. */
export function arrowheads(): SVGDefsElement {
  const size = { viewBox: '0 0 8 8', markerWidth: 8.5, markerHeight: 8.5, markerUnits: 'userSpaceOnUse' };
  const markers = ['head', 'head-direct', 'head-broken'].map((id) =>
    svg('marker', { id, ...size, refX: 7, refY: 4, orient: 'auto' }, svg('path', { d: 'M0,.5 8,4 0,7.5z' })),
  );
  return svg('defs', {}, ...markers);
}

// Writes a view into the page's address, and reads it back. Providers are named by their ids, so a link
// still works in a page that was written again after the wiring changed: what has gone is left out.
import type { Rectangle } from './layout';
import type { Model, Provider } from './model';
import { FIRST_VIEW, goTo, visibleIn, type View } from './view';

export interface Address {
  readonly view: View;
  /** The part of the picture that is in sight, after a pan or a zoom. */
  readonly area?: Rectangle;
  /** Whether the address is `#provider=Name` alone, which leaves the choice of the picture to the page. */
  readonly bare?: boolean;
}

const TRACES = { usedBy: 'affects', uses: 'needs' } as const;

export function hashOf({ problems }: Model, { view, area }: Address): string {
  const { drawn, hidden, selected, problem, trace } = view;
  const query = new URLSearchParams();
  if (selected) query.append('provider', selected.id);
  if (problem) query.append('problem', String(problems.indexOf(problem) + 1));
  if (trace) query.append(TRACES[trace.direction], trace.from.id);
  for (const lifetime of hidden) query.append('hide', lifetime);
  if (area)
    query.append('area', [area.x, area.y, area.width, area.height].map((n) => n.toFixed(1)).join('_'));
  if (selected && !drawn) query.append('view', 'overview');
  for (const { id } of drawn ?? []) query.append('draw', id);
  return query.toString() && `#${query.toString()}`;
}

export function addressOf(model: Model, hash: string): Address {
  const query = new URLSearchParams(hash.slice(1));
  const byId = new Map(model.providers.map((provider) => [wellFormed(provider.id), provider]));
  const named = (key: string): Provider[] => query.getAll(key).flatMap((id) => byId.get(id) ?? []);
  const selected = named('provider').at(0);
  const drawn = [...new Set(named('draw'))];
  const view: View = {
    ...FIRST_VIEW,
    drawn: drawn.length > 0 ? drawn : undefined,
    hidden: query.getAll('hide').filter((each) => model.providers.some(({ lifetime }) => lifetime === each)),
    problem: model.problems[Number(query.get('problem')) - 1],
    trace: (['usedBy', 'uses'] as const)
      .flatMap((direction) => named(TRACES[direction]).map((from) => ({ from, direction })))
      .at(0),
  };
  const saysPicture = query.has('view') || view.drawn;
  if (selected && !(saysPicture && visibleIn(model, view).includes(selected)))
    return { view: goTo(model, view, selected), bare: true };
  return { view: { ...view, selected }, area: areaOf(query.get('area') ?? '') };
}

export function record(hash: string, how: 'pushState' | 'replaceState'): void {
  try {
    if (location.hash !== hash) history[how](null, '', hash || '#');
  } catch {
    // A browser may refuse, as in a sandboxed frame. The page works without the address.
  }
}

/** An id as it comes back from an address, where half a surrogate pair is replaced. */
function wellFormed(id: string): string {
  return new URLSearchParams({ id }).get('id')!;
}

function areaOf(text: string): Rectangle | undefined {
  const [x, y, width, height] = text.split('_').map(Number);
  return Number.isFinite(x + y + width + height) && width > 0 && height > 0
    ? { x, y, width, height }
    : undefined;
}

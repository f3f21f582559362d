// What the page shows is one value, and each of the user's actions is a function from one view to the next.
// The address holds that value, so a reload, a copied link, Back and Forward need nothing of their own.
import { closure, involvedIn, type Direction, type Model, type Problem, type Provider } from './model';
import { around, expanded, nearestThatFit, overview, type Filter } from './scenes';

export interface View {
  /** The picture that the user has built, with what the filter hides of it. Without one, the overview is drawn. */
  readonly drawn?: readonly Provider[];
  /** The lifetimes that are unticked. */
  readonly hidden: readonly string[];
  readonly selected?: Provider;
  /** The problem whose explanation stays open while the selection moves. */
  readonly problem?: Problem;
  readonly trace?: Trace;
}

/** Asks for all that a provider uses, or all that uses it, directly or not. */
export interface Trace {
  readonly from: Provider;
  readonly direction: Direction;
}

export const FIRST_VIEW: View = { hidden: [] };

export function filterOf({ hidden }: View): Filter {
  return ({ lifetime }) => !hidden.includes(lifetime);
}

/** The providers that have a box. Their order decides the layout. */
export function visibleIn({ providers }: Model, view: View): Provider[] {
  const passes = filterOf(view);
  return view.drawn?.filter(passes) ?? [...overview(providers, passes)];
}

/** Whether the view is the overview of a graph that is too large to draw at once. */
export function isExcerpt(model: Model, view: View): boolean {
  return !view.drawn && visibleIn(model, view).length < model.providers.filter(filterOf(view)).length;
}

/** The problem that is open, or else the first that is reported at the selected provider. */
export function problemIn({ problems }: Model, { problem, selected }: View): Problem | undefined {
  return problem ?? problems.find(({ providers }) => selected && providers.includes(selected));
}

export function select(model: Model, view: View, selected: Provider | undefined): View {
  const shown = problemIn(model, view);
  const follows = shown && selected && involvedIn(shown).includes(selected);
  return { ...view, selected, problem: follows ? shown : view.problem };
}

/** Selects a provider from a list. A picture that the user has built gains its box, and loses none. */
export function include(model: Model, view: View, provider: Provider): View {
  const { drawn } = view;
  if (visibleIn(model, view).includes(provider)) return select(model, view, provider);
  if (!drawn) return goTo(model, view, provider);
  const grown = { ...admit(view, [provider]), drawn: [...new Set([...drawn, provider])] };
  return select(model, grown, provider);
}

/** Selects a provider that may be far away. Unless it and the others are drawn, the picture moves to them. */
export function goTo(model: Model, view: View, provider: Provider, others: readonly Provider[] = []): View {
  const wanted = [provider, ...others];
  const next = select(model, admit(view, wanted), provider);
  const isDrawn = next.drawn ? wanted.every((each) => next.drawn!.includes(each)) : !isExcerpt(model, next);
  return isDrawn ? next : focus(next, provider, others);
}

export function focus(view: View, provider: Provider, others?: readonly Provider[]): View {
  const drawn = [...around(provider, filterOf(view), others)];
  return { ...view, drawn, selected: provider, trace: undefined };
}

export function expand(model: Model, view: View, provider: Provider, direction: Direction): View {
  const before = new Set(view.drawn ?? visibleIn(model, view));
  const drawn = [...expanded(before, provider, direction, filterOf(view))];
  return select(model, { ...view, drawn }, provider);
}

export function trace(view: View, from: Provider, direction: Direction): View {
  const all = [...closure(from, direction)];
  return { ...admit(view, all), drawn: nearestThatFit(all), selected: from, trace: { from, direction } };
}

export function toggleLifetime(model: Model, view: View, lifetime: string): View {
  const others = view.hidden.filter((each) => each !== lifetime);
  const next = { ...view, hidden: others.length < view.hidden.length ? others : [...others, lifetime] };
  const { selected } = view;
  if (!selected || visibleIn(model, next).includes(selected)) return next;
  if (!filterOf(next)(selected)) return { ...next, selected: undefined };
  // Another filter gives a large graph another overview, which would drop the selected provider.
  return { ...next, drawn: visibleIn(model, view) };
}

export function stepThroughProblems(model: Model, view: View, step: 1 | -1): View {
  const { problems } = model;
  if (problems.length === 0) return view;
  const shown = problemIn(model, view);
  const current = shown ? problems.indexOf(shown) : Math.min(0, -step);
  const problem = problems.at((current + step) % problems.length)!;
  return { ...goTo(model, view, problem.providers[0], involvedIn(problem)), problem };
}

/** Ticks the lifetimes of these providers. */
function admit(view: View, providers: readonly Provider[]): View {
  const hidden = view.hidden.filter((each) => !providers.some(({ lifetime }) => lifetime === each));
  return { ...view, hidden };
}

import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel, type Point } from '@dagrejs/dagre';
import { dependenciesAmong, type Dependency, type Provider } from './model';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A rectangle, placed by its top left corner. */
export interface Rectangle extends Point, Size {}

export interface Route {
  readonly dependency: Dependency;
  /** An SVG path from the consumer to the dependency. */
  readonly path: string;
  readonly label: Point;
}

export interface Layout {
  readonly boxes: ReadonlyMap<Provider, Rectangle>;
  readonly routes: readonly Route[];
  readonly bounds: Rectangle;
}

const GAP = 20;
const LABEL_HEIGHT = 14;
const LOOP_HEIGHT = 22;

/** Places consumers to the left of what they use, and providers that have no arrow in a grid below. */
export function layOut(sizes: ReadonlyMap<Provider, Size>, widthOfLabel: (label: string) => number): Layout {
  const dependencies = dependenciesAmong([...sizes.keys()]);
  const linked = new Set(dependencies.flatMap(({ from, to }) => [from, to]));
  const part = (isLinked: boolean): Map<Provider, Size> =>
    new Map([...sizes].filter(([provider]) => linked.has(provider) === isLinked));

  const { boxes, routes, bounds } = inColumns(part(true), dependencies, widthOfLabel);
  const grid = inGrid(part(false), bounds);
  const all = [bounds, ...grid.values()];
  const width = Math.max(...all.map(({ x, width }) => x + width));
  const height = Math.max(...all.map(({ y, height }) => y + height));
  return { boxes: new Map([...boxes, ...grid]), routes, bounds: { x: 0, y: 0, width, height } };
}

function inGrid(sizes: ReadonlyMap<Provider, Size>, above: Size): Map<Provider, Rectangle> {
  const width = Math.max(...[...sizes.values()].map(({ width }) => width));
  const rowHeight = Math.max(...[...sizes.values()].map(({ height }) => height)) + GAP;
  const columns = Math.max(Math.floor(above.width / (width + GAP)), Math.ceil(Math.sqrt(sizes.size / 2)));
  const top = above.height > 0 ? above.height + GAP : 0;
  return new Map(
    [...sizes].map(([provider, { height }], index) => {
      const [x, y] = [(index % columns) * (width + GAP), top + Math.floor(index / columns) * rowHeight];
      return [provider, { x, y, width, height }];
    }),
  );
}

function inColumns(
  sizes: ReadonlyMap<Provider, Size>,
  dependencies: readonly Dependency[],
  widthOfLabel: (label: string) => number,
): Layout {
  const providers = [...sizes.keys()];
  // Dagre keeps its nodes in plain objects, so their keys hold none of the user's text.
  const keys = new Map(providers.map((provider, index) => [provider, `n${index}`]));
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: 'LR', nodesep: GAP, edgesep: 8, ranksep: 64, marginy: 12 });
  for (const [provider, size] of sizes) graph.setNode(keys.get(provider)!, { ...size });
  for (const { from, to, label } of dependencies.filter(({ from, to }) => from !== to)) {
    const size = label ? { width: widthOfLabel(label), height: LABEL_HEIGHT } : {};
    graph.setEdge(keys.get(from)!, keys.get(to)!, { ...size, labelpos: 'c' });
  }
  if (providers.length > 0) layout(graph, { useDynamic: false });

  // Every box is as wide as its column, so that arrows bend only in the gaps between columns.
  const placed = providers.map((provider) => graph.node(keys.get(provider)!) as Rectangle);
  const columns = new Map<number, number>();
  for (const { x, width } of placed) columns.set(x, Math.max(width, columns.get(x) ?? 0));
  const boxes = new Map(
    placed.map(({ x, y, height }, index) => {
      const width = columns.get(x)!;
      return [providers[index], { x: x - width / 2, y: y - height / 2, width, height }];
    }),
  );

  const routes = dependencies.map((dependency): Route => {
    const [from, to] = [boxes.get(dependency.from)!, boxes.get(dependency.to)!];
    if (from === to) return { dependency, ...loop(from) };
    const edge = graph.edge(keys.get(dependency.from)!, keys.get(dependency.to)!);
    return { dependency, path: curve(waypoints(from, to, edge, columns)), label: edge as Point };
  });
  const { width = 0, height = 0 } = graph.graph();
  return { boxes, routes, bounds: { x: 0, y: 0, width, height } };
}

/** An arrow runs level through each column that it crosses, and through its own label. */
function waypoints(from: Rectangle, to: Rectangle, edge: EdgeLabel, columns: Map<number, number>): Point[] {
  const sign = to.x > from.x ? 1 : -1;
  // An arrow that runs backwards is set lower, so that it does not cover the others.
  const port = ({ x, y, width, height }: Rectangle, side: number): Point => ({
    x: side > 0 ? x + width : x,
    y: y + height * (sign > 0 ? 0.5 : 0.78),
  });
  const between = edge.points!.slice(1, -1).flatMap(({ x, y }) => {
    const width = columns.get(x) ?? (x === edge.x ? edge.width : 0);
    return width ? [-sign, sign].map((side) => ({ x: x + (side * width) / 2, y })) : [];
  });
  return [port(from, sign), ...between, port(to, -sign)];
}

function curve(points: readonly Point[]): string {
  const steps = points.slice(1).map(({ x, y }, index) => {
    const previous = points[index];
    const middle = (previous.x + x) / 2;
    return `C${middle},${previous.y} ${middle},${y} ${x},${y}`;
  });
  return `M${points[0].x},${points[0].y}${steps.join('')}`;
}

/** The arrow of a provider that depends on itself. */
function loop({ x, y, width }: Rectangle): Omit<Route, 'dependency'> {
  const [start, end, top] = [x + width / 2 + 10, x + width / 2 - 10, y - LOOP_HEIGHT];
  return {
    path: `M${start},${y}C${start},${top} ${end},${top} ${end},${y}`,
    label: { x: start + 20, y: y - 9 },
  };
}

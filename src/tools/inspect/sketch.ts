import { wrongArgument, type ErrorCode } from '../../../decorators/error';
import { printable } from '../../errors/text';
import { isArray } from '../../support/collections';
import type { Graph, GraphEdge, GraphNode } from './graph';

/** Light fills under dark text, which read on a light or a dark page. Captions say the same in words. */
export const TONES = {
  singleton: { fill: '#dbeafe', line: '#2563eb' },
  request: { fill: '#fef3c7', line: '#b45309' },
  container: { fill: '#ede9fe', line: '#7c3aed' },
  transient: { fill: '#dcfce7', line: '#15803d' },
  neutral: { fill: '#f1f5f9', line: '#64748b' },
  broken: { fill: '#fee2e2', line: '#dc2626' },
} as const;

export const INK = '#0f172a';

/** A node, as all three drawings show it. Its texts are one line each, but not yet escaped for any format. */
export interface Box {
  /** An identifier that holds none of the user's text. */
  readonly key: string;
  readonly title: string;
  readonly caption: string;
  /** The neighbours that were left out, in a few words. Empty if none were. */
  readonly omission: string;
  /** Its problems, in a few words. Empty if it has none. */
  readonly alarm: string;
  readonly tone: keyof typeof TONES;
  /** Whether the container runs code to make it, as opposed to passing something on. */
  readonly made: boolean;
  readonly arrows: Arrow[];
}

export interface Arrow {
  readonly to: Box;
  readonly label: string;
  readonly deferred: boolean;
  readonly broken: boolean;
}

const ALARMS: Partial<Record<ErrorCode, string>> = {
  MISSING_BINDING: 'missing binding',
  AMBIGUOUS_BINDING: 'ambiguous binding',
  CIRCULAR_DEPENDENCY: 'circular dependency',
  CAPTIVE_DEPENDENCY: 'captive dependency',
  METADATA: 'unknown dependency',
  INVALID_BINDING: 'invalid binding',
  TOO_DEEP: 'too deep',
};

/** Graphviz refuses a very long string, and nobody reads one. */
const MAX_NAME = 120;

/** Decides what a drawing says, so that the formats differ only in syntax. */
export function sketch(graph: Graph, call: string): Box[] {
  if (!isArray(graph?.nodes) || !isArray(graph.edges))
    throw wrongArgument(call, 'the result of describeGraph(container)', graph);

  const boxes = new Map(graph.nodes.map((node, i) => [node.id, boxOf(node, `n${i}`)]));
  const drawn = new Set<string>();
  for (const edge of graph.edges) {
    const [from, to] = [boxes.get(edge.from), boxes.get(edge.to)];
    // So that filtering `nodes` is all it takes to leave something out of a picture.
    if (!from || !to) continue;
    const arrow = arrowOf(edge, to);
    const identity = `${from.key} ${to.key} ${arrow.label}`;
    if (!drawn.has(identity)) from.arrows.push(arrow);
    drawn.add(identity);
  }
  return [...boxes.values()];
}

function boxOf(node: GraphNode, key: string): Box {
  const { name, kind, scope, problems } = node;
  const made = kind === 'class' || kind === 'factory';
  const alarms = new Set(problems.map(({ code }) => ALARMS[code] ?? code));
  return {
    key,
    title: legible(name) + (kind === 'list' ? '[]' : ''),
    caption: captionOf(node),
    omission: omissionOf(node),
    alarm: alarms.size > 0 ? `✗ ${[...alarms].join(', ')}` : '',
    tone: alarms.size > 0 ? 'broken' : kind === 'value' ? 'neutral' : (scope ?? 'neutral'),
    made,
    arrows: [],
  };
}

function captionOf({ kind, scope, implementation, wrapper, async, unchecked, problems }: GraphNode): string {
  switch (kind) {
    case 'class':
      return list(
        implementation !== undefined && legible(implementation),
        wrapper && 'wrapper',
        scope,
        async && 'async',
      );
    case 'factory':
      return list(wrapper && 'wrapper', scope, async ? 'async factory' : 'factory', unchecked && 'unchecked');
    case 'scope-value':
      return 'scope value';
    case 'child-value':
      return 'child value';
    case 'props':
    case 'factory-of':
      return '';
    case 'foreign':
      return 'foreign parent';
    case 'list':
      return 'all bindings';
    case 'missing':
      return problems.length > 0 ? '' : 'not bound';
    case 'ambiguous':
      return '';
    default:
      return kind;
  }
}

function omissionOf({ omitted }: GraphNode): string {
  if (!omitted) return '';
  const more = (amount: number, one: string, many: string): string | false =>
    amount > 0 && `${amount} more ${amount === 1 ? one : many}`;
  const { dependencies, consumers } = omitted;
  return `… ${list(more(dependencies, 'dependency', 'dependencies'), more(consumers, 'consumer', 'consumers'))}`;
}

function arrowOf({ kind, optional, site = '', problem }: GraphEdge, to: Box): Arrow {
  const intercepts = /\binterceptor \d+$/.test(site);
  // The other problems of an edge are told by the box that it points to.
  const role = problem === 'CIRCULAR_DEPENDENCY' ? 'cycle' : problem === 'CAPTIVE_DEPENDENCY' && 'captive';
  return {
    to,
    label: list(kind !== 'eager' && kind, optional && 'optional', intercepts && 'interceptor', role),
    deferred: kind !== 'eager',
    broken: problem !== undefined,
  };
}

function list(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(', ');
}

/** One visible line, with nothing in it that XML forbids. */
function legible(name: string): string {
  const characters = [...name.replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')];
  const text = printable(characters.slice(0, MAX_NAME).join('')) + (characters.length > MAX_NAME ? '…' : '');
  return text.trim() === text && text !== '' ? text : `"${text}"`;
}

/**
 * A container's graph, as data and as pictures.
 * @module tenon-di/inspect
 */
export { describeGraph } from './describe';
export { toDot } from './dot';
export type { Graph, GraphEdge, GraphNode, GraphProblem } from './graph';
export { toMermaid } from './mermaid';
export { toTree } from './tree';

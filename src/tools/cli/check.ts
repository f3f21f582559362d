import { warnings } from '../../container/warnings/warnings';
import type { Node } from '../../engine/plan/node';
import { CONTEXT } from '../../engine/resolve/base-resolver';
import { count, shorten, show } from '../../errors/text';
import { isObject } from '../../support/objects';
import { thrownBy, type Outcome } from '../command/outcome';
import { describeGraph } from '../inspect/index';
import type { Application } from './load';

export function check({ container, warnings: inWiring = [] }: Application, isStrict: boolean): Outcome {
  const { nodes } = container[CONTEXT].validate([]);
  const warned = [...warnings(nodes).map((warning) => `Warning: ${warning}`), ...inWiring];
  let unchecked: string[];
  try {
    unchecked = container.validate().unchecked.map(show);
  } catch (error) {
    // A half-moved class is often the cause of the problems.
    const { status, complaint } = thrownBy('cannot read the container', error);
    return { status, complaint: [complaint, ...warned].join('\n\n') };
  }

  const providers = describeGraph(container).nodes.filter(
    ({ kind }) => kind !== 'missing' && kind !== 'list',
  );
  const lines = [
    `No problems in ${count(providers.length, 'provider')}${warned.length > 0 ? `, but ${count(warned.length, 'warning')}` : ''}.`,
  ];
  if (providers.length === 0) lines.push('The check starts from the bindings, and this container has none.');
  lines.push(...unseen(nodes, unchecked.length));
  if (unchecked.length > 0)
    lines.push(`Not checked, as factories with no deps: ${shorten(unchecked).join(', ')}`);
  return { status: isStrict && warned.length > 0 ? 1 : 0, output: [...lines, ...warned].join('\n') };
}

/** Counts the providers whose own dependencies the check cannot follow. It says nothing if none of them can have any. */
function unseen(nodes: readonly Node[], factories: number): string[] {
  const values = new Set(nodes.filter(({ kind }) => kind === 'value').map(({ binding }) => binding!));
  const foreign = new Set(nodes.filter(({ kind }) => kind === 'foreign').map(({ token }) => token)).size;
  if (factories + foreign === 0 && ![...values].some(({ source }) => isObject(source))) return [];
  return [
    `Could not see into ${count(values.size, 'plain value')}, ${factories} ${factories === 1 ? 'factory' : 'factories'} without deps and ${count(foreign, 'token')} left to a foreign parent.`,
  ];
}

import { assertFunction, assertOptions, wrongArgument } from '../../../decorators/error';
import { displayName, type Token } from '../../../decorators/tokens';
import { warnOfUnknownOptions } from '../../../decorators/warnings';
import { PreloadError } from '../../errors/aggregates';
import { fault, Fault } from '../../errors/fault';
import { timedOut } from '../../errors/problems';
import { isBuilt, targetsOf, type Node } from '../plan/node';
import { isPlanned } from '../plan/extensions';
import type { Step } from '../plan/steps';
import { returnsPromise } from '../reflect/class';
import { postOrder } from '../../support/graph';
import { isForDescendants } from '../validate/captive';
import { startingPoints } from '../validate/whole-graph';
import type { Context } from './context';
import { PendingCreation } from '../run/pending-creation';
import { failureOf, withPathThrough } from '../plan/failure-path';

/** One singleton that `resolveSingletons` has ready. */
export interface PreloadResult {
  /** The token that it provides. */
  readonly token: Token;
  /** The token's display name. */
  readonly name: string;
  /** How long it took, with the wait for its async dependencies. */
  readonly ms: number;
}

/** What `resolveSingletons` builds, and how. */
export interface PreloadOptions {
  /** Keeps to the singletons that are declared async: by `toAsyncFactory`, `async` or a hook's return type. */
  asyncOnly?: boolean;
  /** Starts from the ancestors' bindings too. */
  includeParents?: boolean;
  /** Gives up after this long, with a `PreloadError` that names what still runs. */
  timeoutMs?: number;
  /** Called as each singleton becomes ready. */
  onProgress?: (result: PreloadResult) => void;
}

const OPTIONS = ['asyncOnly', 'includeParents', 'timeoutMs', 'onProgress'];

/** A longer delay makes `setTimeout` fire at once. */
const MAX_DELAY = 2 ** 31 - 1;

/** Starts all singletons at once, dependencies first, and lets them all settle. */
export async function preload(context: Context, options: PreloadOptions): Promise<PreloadResult[]> {
  assertOptions(options, 'resolveSingletons()', '{ timeoutMs }');
  warnOfUnknownOptions(options, 'resolveSingletons()', OPTIONS);
  const { asyncOnly, includeParents, timeoutMs, onProgress } = options;
  if (onProgress !== undefined) assertFunction(onProgress, 'onProgress');
  if (timeoutMs !== undefined && !(timeoutMs >= 0))
    throw wrongArgument('timeoutMs', 'a number of 0 or more', timeoutMs);
  context.assertOpen();

  const results: PreloadResult[] = [];
  const faults = new Map<Node, Fault>();
  const running = new Map<Node, Promise<void>>();
  const wanted = (node: Node): boolean =>
    node.caching === 'singleton' &&
    node.kind !== 'value' &&
    // A binding for any name has no instance until a name is asked for.
    !isPlanned(node.token) &&
    !isForDescendants(node, context.planner.depth) &&
    (!asyncOnly || node.creation.asyncPart !== undefined || node.creation.steps.some(isTypedAsync));

  const start = (node: Node): void => {
    const began = performance.now();
    const ready = (): void => {
      const result = { token: node.token, name: displayName(node.token), ms: performance.now() - began };
      results.push(result);
      try {
        onProgress?.(result);
      } catch (error) {
        faults.set(node, failureOf(node, error).noting('It was built, and then onProgress threw this.'));
      }
    };
    const failed = (error: unknown): void =>
      void faults.set(node, Fault.behind(error) ?? failureOf(node, error));
    try {
      const result = context.run(node, true, undefined);
      if (!PendingCreation.is(result)) return ready();
      const settled = result
        .whenSettled()
        .then((failure) => (failure ? failed(failure) : running.has(node) && ready()));
      running.set(
        node,
        settled.then(() => void running.delete(node)),
      );
    } catch (error) {
      failed(error);
    }
  };

  for (const node of postOrder(startingPoints(context.planner, includeParents === true), targetsOf)) {
    // A failure is never cached, so without this each consumer would run a failed provider again.
    const broken = isBuilt(node)
      ? undefined
      : node.edges.find(({ dependency, to }) => !dependency.defer && faults.has(to) && !isBuilt(to));
    if (broken) faults.set(node, withPathThrough(broken, faults.get(broken.to)!));
    else if (wanted(node)) start(node);
  }

  let timer: ReturnType<typeof setTimeout> | undefined;
  await new Promise((resolve) => {
    void Promise.all(running.values()).then(resolve);
    if (timeoutMs !== undefined) timer = setTimeout(resolve, Math.min(timeoutMs, MAX_DELAY));
  });
  clearTimeout(timer);
  for (const node of running.keys()) faults.set(node, fault(timedOut(node.token, timeoutMs!), node));
  running.clear();

  const failures = [...faults].filter(([node]) => wanted(node));
  if (failures.length > 0)
    throw new PreloadError(failures.map(([{ token }, failure]) => [token, failure.toError()]));
  return results;
}

/** A return type is no proof of a promise, so it counts here but does not make `resolve` refuse the class. */
function isTypedAsync(step: Step): boolean {
  return step.kind === 'call-method' && returnsPromise(step.member);
}

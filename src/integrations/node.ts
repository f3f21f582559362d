/**
 * The ambient scope, through which a singleton's getter reads the current request or job.
 * @module tenon-di/node
 */
import { assertFunction } from '../../decorators/error';
import type { Container } from '../container';
import { CLOSED } from '../dispose/owner';
import type { RequestScope } from '../request-scope';
import { ambientScope } from '../run/ambient-scope';
import { FIRST_SLOT, instanceAt } from '../store/instances';
import { assertContainer, warn, withAmbient } from './storage';

/**
 * Opens a scope, makes it ambient while `work` runs, and disposes it.
 * If both fail, the error of `work` is thrown and that of the disposal becomes a process warning.
 */
export async function runInScope<R>(
  container: Container,
  work: (scope: RequestScope) => R,
): Promise<Awaited<R>> {
  assertContainer(container, 'runInScope()');
  assertFunction(work, 'runInScope()');
  const scope = container.createScope();
  return await withAmbient(scope, async (): Promise<Awaited<R>> => {
    let result: Awaited<R>;
    try {
      result = await work(scope);
    } catch (error) {
      await scope.dispose().catch(warn);
      throw error;
    }
    await scope.dispose();
    return result;
  });
}

/** The ambient scope, or `undefined` outside a request or job and after its scope has been disposed. */
export function currentScope(): RequestScope | undefined {
  const context = ambientScope();
  return context && !context.owner.reached(CLOSED)
    ? (instanceAt(context.scopeStore!, FIRST_SLOT) as RequestScope)
    : undefined;
}

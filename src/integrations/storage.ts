import { AsyncLocalStorage } from 'node:async_hooks';
import { wrongArgument } from '../../decorators/error';
import type { Container } from '../container';
import { messageOf } from '../errors/text';
import type { RequestScope } from '../request-scope';
import { ambient } from '../run/ambient-scope';
import type { ResolutionContext } from '../run/context';
import { CONTEXT } from '../resolve/base-resolver';

const storage = (ambient.storage ??= new AsyncLocalStorage<ResolutionContext | undefined>());

/** Runs `work`, and whatever it starts, with `scope` as the ambient scope. */
export function withAmbient<R>(scope: RequestScope, work: () => R): R {
  return storage.run(scope[CONTEXT], work);
}

export function assertContainer(container: Container, call: string): void {
  if (typeof container?.createScope !== 'function') throw wrongArgument(call, 'a Container', container);
}

/** Tells of a failure that no caller is left to catch. */
export function warn(error: unknown): void {
  process.emitWarning(messageOf(error), 'TenonWarning');
}

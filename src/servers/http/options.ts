import { assertFunction } from '../../../decorators/error';
import { warnOfUnknownOptions } from '../../../decorators/warnings';
import type { Container } from '../../container/container';
import type { RequestScope } from '../../container/request-scope';
import { assertContainer, containerOf } from '../../container/internal';
import { assertDuration, MAX_DELAY } from '../../service/lifecycle/time';
import { workListOf, type WorkList } from '../../service/scopes/running-work';
import { warn } from '../../service/scopes/warn';

/** The options of every `scopePerRequest`. `Args` are what the framework gives a handler, the request first. */
export interface RequestScopeOptions<Args extends [request: unknown, ...rest: unknown[]]> {
  /** Runs before the later middleware, to provide scope values. It may be async, and may fail the request. */
  setup?: (scope: RequestScope, ...args: Args) => unknown;
  /** Whether singletons' getters can see the scope, through `AsyncLocalStorage`. The default is `true`. */
  ambient?: boolean;
  /** Told when the scope's disposal fails. The default is a process warning. */
  onDisposeError?: (error: unknown, request: Args[0]) => unknown;
  /**
   * How many milliseconds to wait for code that does not say when it has ended, such as a plain Express handler or a
   * Fastify callback, after its client has left. The default is 10,000.
   */
  lingerMs?: number;
}

/** What one call of `scopePerRequest` works out once, for all its requests. */
export interface Settings {
  readonly container: Container;
  readonly workList: WorkList;
  readonly ambient: boolean;
  readonly lingerMs: number;
  readonly onDisposeError: (error: unknown, request: never) => unknown;
}

export function settingsOf<Args extends [unknown, ...unknown[]]>(
  container: Container,
  options: RequestScopeOptions<Args>,
): Settings {
  assertContainer(container, 'scopePerRequest()');
  warnOfUnknownOptions(options, 'scopePerRequest()', ['setup', 'ambient', 'onDisposeError', 'lingerMs']);
  const { setup, ambient = true, onDisposeError = warn, lingerMs = 10_000 } = options;
  if (setup !== undefined) assertFunction(setup, 'setup');
  assertFunction(onDisposeError, 'onDisposeError');
  assertDuration(lingerMs, 'lingerMs');
  return {
    container: containerOf(container),
    workList: workListOf(container),
    ambient,
    lingerMs: Math.min(lingerMs, MAX_DELAY),
    onDisposeError,
  };
}

import type { RequestScope } from '../../container/request-scope';

/** The symbol is registered, so that both module formats see the mark. */
const TAKEN = Symbol.for('tenon-di.taken');

type Marked = RequestScope & { [TAKEN]?: true };

/** Notes that the application has been given the scope, and may use it in code whose end Tenon cannot see. */
export function take(scope: RequestScope): RequestScope {
  (scope as Marked)[TAKEN] = true;
  return scope;
}

export function isTaken(scope: RequestScope): boolean {
  return (scope as Marked)[TAKEN] === true;
}

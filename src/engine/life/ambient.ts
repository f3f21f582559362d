import { shared } from '../../../decorators/shared';

/** The resolution context of the scope that is ambient, or `undefined` for none. */
export type Ambient = object | undefined;

/** What the engine needs of the ambient scope. `resolve/ambient-scopes.ts` implements it. */
export interface AmbientScopes {
  current(): Ambient;
  /** Says whether users' code cannot be called as things are. `null` stands for whatever the caller has. */
  mustEnter(wanted: Ambient | null): boolean;
  /** Runs `work`, and whatever it starts, in another ambient scope. */
  enter<R, A extends unknown[]>(wanted: Ambient | null, work: (...args: A) => R, ...args: A): R;
  /** Gives the context that answers a getter whose consumer has no scope, if the ambient scope has a say in that. */
  forGetter(consumer: object, dependency: object): object | undefined;
}

/** `tenon-di/node` supplies this, so that the engine itself imports nothing from Node. */
export const ambient: { scopes?: AmbientScopes } = shared('ambient.3', () => ({}));

// What the HTTP jobs need from each file in servers/.
import type { Server } from 'node:http';
import type { Container } from '../../dist/index.js';
import type { Class, Instance } from './application.js';

/** The root of the service's graph. Its one route calls `show`, which each framework defines in its own way. */
export interface Route {
  Controller: Class;
  User: Class;
  /** Makes the request's user from the value of its `x-user` header. */
  userOf(id: unknown): Instance;
  /** Calls the intercepted method, and gives the body of the response. */
  bodyOf(controller: object): { user: unknown };
}

/** The hand-written wiring. */
export interface ByHand {
  open(user: Instance): unknown;
  resolveIn(scope: unknown): unknown;
  close(scope: unknown): unknown;
}

/** Each gives a server that is not listening yet. Tenon is loaded only by the process that uses it. */
export interface Framework {
  byHand(route: Route, wiring: ByHand): Server | Promise<Server>;
  withTenon(route: Route, container: Container, options: { ambient?: boolean }): Promise<Server>;
}

/** Gives the controller's class its `show` method. */
export function withMethod<A extends unknown[], R>(
  { Controller }: Route,
  show: (this: object, ...args: A) => R,
): new () => { show(...args: A): R } {
  Controller.prototype.show = show;
  return Controller as never;
}

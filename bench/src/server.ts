// What the HTTP jobs need from each file in servers/.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Server, ServerResponse } from 'node:http';
import type { Container } from '../../dist/index.js';
import type { Class, Instance } from './application.js';
import type { NestAdapter } from './contenders/nest.js';

/** The root of the service's graph. Its one route calls `show`, which each framework defines in its own way. */
export interface Route {
  Controller: Class;
  User: Class;
  /** Makes the request's user from the value of its `x-user` header. */
  userOf(id: unknown): Instance;
  /** Calls the intercepted method, and gives the body of the response. */
  bodyOf(controller: object): { user: unknown };
}

/** The hand-written wiring, or a peer's. */
export interface ByHand {
  open(user: Instance): unknown;
  resolveIn(scope: unknown): unknown;
  close(scope: unknown): unknown;
}

/** The least that a hand-written middleware needs to keep a scope ambient until its response has ended. */
export interface HandScopes {
  run<R>(userId: unknown, response: ServerResponse, next: () => R): R;
  controller(): unknown;
}

export function handScopes(route: Route, { open, resolveIn, close }: ByHand): HandScopes {
  const storage = new AsyncLocalStorage<unknown>();
  return {
    run(userId, response, next) {
      const scope = open(route.userOf(userId));
      response.on('close', () => close(scope));
      return storage.run(scope, next);
    },
    controller: () => resolveIn(storage.getStore()),
  };
}

/** Each gives a server that is not listening yet. Tenon is loaded only by the process that uses it. */
export interface Framework {
  byHand(route: Route, wiring: ByHand): Server | Promise<Server>;
  withHandScopes(route: Route, scopes: HandScopes): Server | Promise<Server>;
  withTenon(route: Route, container: Container, options: { ambient?: boolean }): Promise<Server>;
  /** Only for a framework that NestJS runs on. */
  nestAdapter?(): Promise<NestAdapter>;
}

/** Gives the controller's class its `show` method. */
export function withMethod<A extends unknown[], R>(
  { Controller }: Route,
  show: (this: object, ...args: A) => R,
): new () => { show(...args: A): R } {
  Controller.prototype.show = show;
  return Controller as never;
}

// Fastify has no public way to put something around each hook, so this changes its own record of a route, when the
// route gets its first request. By then the record has every hook and handler, whichever plugin added it and when.
import { clearTimeout, setTimeout } from 'node:timers';
import type { FastifyRequest } from 'fastify';
import { warn } from '../../../decorators/warnings';
import { isAsyncFunction, isThenable } from '../../support/promises';
import { nearestFastifyScope, type ScopedFastifyRequest } from './fastify-request';
import { newestMount } from './mounts';
import type { Work } from './scoped-request';

type Callable = (...args: unknown[]) => unknown;

/** Calls the application's function for a request, with the arguments that Fastify gave. */
type Caller = (scoped: ScopedFastifyRequest, call: Work<unknown[]>, args: unknown[]) => unknown;

/** These hooks stand between the request and its response. */
const BEFORE_RESPONSE = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onError',
] as const;
/** These hooks run once the response has ended, or will never be sent. */
const AFTER_RESPONSE = ['onResponse', 'onRequestAbort', 'onTimeout'] as const;

type HookName = (typeof BEFORE_RESPONSE | typeof AFTER_RESPONSE)[number];

/** The prototype of an error handler is the one that takes its failures. */
interface ErrorHandler {
  func: Callable;
}

export interface Route extends Partial<Record<HookName, Callable[] | null>> {
  handler: Callable;
  errorHandler?: ErrorHandler;
  readonly handlerTimeout?: number;
}

/** Fastify binds every handler, and a bound function keeps nothing of the original but its prototype. */
const HOLDING: object = Object.create(Function.prototype) as object;

/** Marks a function that holds its request's scope while it runs. */
export function markAsHolding<F extends object>(handler: F): F {
  return Object.setPrototypeOf(handler, HOLDING) as F;
}

/** Gives a function that makes all of the code on a request's route hold the scope, and gives that route. */
export function routeHolder(): (request: FastifyRequest) => Route | undefined {
  const changed = new WeakSet<Route>();
  let key: string | symbol | undefined;
  return (request) => {
    // Early releases of Fastify 4 keep the record in a plain property.
    key ??= symbolOf(request, 'fastify.context') ?? 'context';
    const route = Reflect.get(request, key) as Route | undefined;
    if (!route) {
      warn(
        'Under this version of Fastify, only hooks and handlers that handle() made keep their scope open.',
      );
    } else if (!changed.has(route)) {
      changed.add(route);
      holdScopeIn(route);
    }
    return route;
  };
}

function symbolOf(object: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find((each) => each.description === description);
}

function holdScopeIn(route: Route): void {
  route.handler = holding(route.handler, callHandler);
  for (const name of BEFORE_RESPONSE)
    holdScopeInHooks(route[name], (hook) => (isAsyncFunction(hook) ? callTracked : callHook));
  for (const name of AFTER_RESPONSE) {
    const doneIndex = name === 'onRequestAbort' ? 1 : 2;
    holdScopeInHooks(route[name], (hook) => (hook.length > doneIndex ? callLateHook : callTracked));
  }

  // The last in the chain is Fastify's default, which every application in the process shares.
  for (let link = route.errorHandler, next; link && (next = errorHandlerAfter(link)); link = next)
    link.func = holding(link.func, callHandler, 1);

  // This is where `reply.callNotFound()` leads.
  const key = symbolOf(route, 'fastify.404ContextKey');
  const notFound = key && (Reflect.get(route, key) as Route | null);
  if (notFound) holdScopeIn(notFound);
}

function errorHandlerAfter(link: ErrorHandler): ErrorHandler | undefined {
  const next = Object.getPrototypeOf(link) as Partial<ErrorHandler> | null;
  return next?.func && (next as ErrorHandler);
}

/** The list is changed in place, because the first request is already on its way through it. */
function holdScopeInHooks(hooks: Callable[] | null | undefined, callerOf: (hook: Callable) => Caller): void {
  hooks?.forEach((hook, index) => (hooks[index] = holding(hook, callerOf(hook))));
}

function holding(original: Callable, caller: Caller, requestIndex = 0): Callable {
  if (Object.getPrototypeOf(original) === HOLDING) return original;
  const call: Work<unknown[]> = (_scoped, args) => original(...args);
  const wrapper: Callable = (...args) => {
    const request = args[requestIndex];
    return newestMount(request) ? caller(nearestFastifyScope(request), call, args) : original(...args);
  };
  return markAsHolding(Object.defineProperty(wrapper, 'name', { value: original.name }));
}

const callTracked: Caller = (scoped, call, args) => scoped.run(call, args);

/** A handler that returns nothing has the request until it sends. */
const callHandler: Caller = (scoped, call, args) => {
  scoped.callback = args;
  const result = scoped.run(call, args);
  if (result !== undefined) scoped.endCallback(args);
  return result;
};

/** A hook that returns no promise has the request until it calls `done` or sends. */
const callHook: Caller = (scoped, call, args) => {
  const done = args.pop() as Callable;
  args.push((error: unknown, payload: unknown) => {
    scoped.endCallback(args);
    scoped.run(() => void done(error, payload), undefined);
  });
  scoped.callback = args;
  const result = scoped.run(call, args);
  if (isThenable(result)) scoped.endCallback(args);
  return result;
};

/** Nothing depends on the last of these hooks, so it may never call `done`, and the wait for that has a limit. */
const callLateHook: Caller = (scoped, call, args) => {
  const done = args.pop() as Callable;
  let isDone = false;
  let limit: NodeJS.Timeout | undefined;
  const release = (): void => {
    if (!limit) return;
    clearTimeout(limit);
    limit = undefined;
    scoped.releaseAfterCaller();
  };
  args.push((error: unknown) => {
    isDone = true;
    release();
    done(error);
  });
  const result = scoped.run(call, args);
  if (isDone || isThenable(result)) return result;
  scoped.hold();
  limit = setTimeout(release, scoped.settings.lingerMs).unref();
  return result;
};

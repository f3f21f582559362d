import { assertFunction, wrongArgument } from '../../../decorators/error';
import { printable } from '../../errors/text';
import { resolverOf } from '../../container/internal';
import type { Work } from './scoped-request';

/** The names of the methods of `T` that fit `Handler`. */
export type MethodName<T, Handler> = { [K in keyof T]: T[K] extends Handler ? K : never }[keyof T];

/** The result of a handler that is called at once if its dependencies are ready, and otherwise when they are. */
export type Eventually<Result> = Result | Promise<Awaited<Result>>;

/** A method as a route handler, with the parameter and result types that it declares. */
export type RouteHandler<Method> = Method extends (...args: infer Args) => infer Result
  ? (...args: Args) => Eventually<Result>
  : never;

/**
 * Checks the arguments of `handle`. The result resolves what the handler needs in the request's scope, and calls it.
 * A controller's method gets all of the framework's arguments. A function gets the first `leading` of them, which is
 * one or two, and then the values of its dependencies. `finish` may replace what the handler returns.
 */
export function invokerOf(what: unknown, how: unknown, leading: 1 | 2, finish?: Finish): Work<unknown[]> {
  const resolve = resolverOf(what, 'handle()');
  const call = Array.isArray(what) ? functionCall(how, leading) : methodCall(how);
  const complete = (values: unknown[], args: unknown[], waited: boolean): unknown =>
    finish ? finish(call(values, args), args, waited) : call(values, args);
  return (scoped, args) => {
    scoped.assertOpen();
    const values = resolve(scoped.scope);
    return Array.isArray(values)
      ? complete(values, args, false)
      : values.then((ready) => complete(ready, args, true));
  };
}

/** `waited` says that a dependency was not ready, so that the framework already has a promise of the result. */
type Finish = (result: unknown, args: unknown[], waited: boolean) => unknown;

type Call = (values: unknown[], args: unknown[]) => unknown;

function functionCall(how: unknown, leading: 1 | 2): Call {
  assertFunction(how, 'handle(deps, handler)');
  const handler = how as (...args: unknown[]) => unknown;
  return leading === 1
    ? (values, args) => handler(args[0], ...values)
    : (values, args) => handler(args[0], args[1], ...values);
}

function methodCall(name: unknown): Call {
  if (typeof name !== 'string' && typeof name !== 'symbol')
    throw wrongArgument('handle()', "a method's name", name);
  return (values, args) => {
    const controller = values[0] as Record<string | symbol, unknown> | undefined;
    const method = controller?.[name];
    if (typeof method === 'function') return method.apply(controller, args) as unknown;
    const call = `handle(controller, '${printable(String(name))}')`;
    throw wrongArgument(call, 'a method of that name', method ?? null);
  };
}

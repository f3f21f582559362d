interface Call {
  target: object;
  methodName: string;
  args: unknown[];
}

/** Every contender calls this same interceptor, with the same description of the call. */
export const interceptor = {
  intercept({ target }: Call, next: () => unknown): unknown {
    (target as { interceptions: number }).interceptions++;
    return next();
  },
};

/** Does what a method decorator would. It wraps the prototype once, so an instance costs nothing more to build. */
export function interceptOnPrototype(prototype: Record<string, unknown>, methodName: string): void {
  const method = prototype[methodName] as (...args: unknown[]) => unknown;
  prototype[methodName] = function (this: object, ...args: unknown[]): unknown {
    return interceptor.intercept({ target: this, methodName, args }, () => method.apply(this, args));
  };
}

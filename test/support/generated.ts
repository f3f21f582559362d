import type * as Tenon from 'tenon-di';

/** Enough calls to make any graph hot, twice over for the functions that a large one is split into. */
export const HOT = 300;

/** A fresh copy of Tenon. The test projects force one engine each; this one switches as it does for users. */
export function untunedTenon(): typeof Tenon {
  let copy!: typeof Tenon;
  jest.isolateModules(() => (copy = jest.requireActual('tenon-di')));
  return copy;
}

/** Gives the sources that `Function` gets during the current test. With `forbid`, it refuses them as a policy would. */
export function watchCodeGeneration(forbid = false): string[] {
  const sources: string[] = [];
  const real = Function;
  jest.spyOn(globalThis, 'Function').mockImplementation((...parts: string[]) => {
    sources.push(parts.join('\n'));
    if (forbid) throw new EvalError('Code generation from strings disallowed for this context');
    return real(...parts);
  });
  return sources;
}

/** Calls `work` until its graph is hot, and gives the last result. */
export function heat<T>(work: () => T): T {
  for (let i = 1; i < HOT; i++) work();
  return work();
}

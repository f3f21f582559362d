/**
 * State that all copies of Tenon in a process share, so that what one copy decorates another resolves.
 * The shape behind a name is a contract between versions: a new shape needs a new name.
 */
export function shared<T>(name: string, create: () => T): T {
  const globals = globalThis as Record<symbol, unknown>;
  return (globals[Symbol.for(`tenon-di.${name}`)] ??= create()) as T;
}

/** These counters let a container tell with one comparison that its plan is still valid. */
export const revisions: { changes: number; declarations: number } = shared('clock', () => ({
  changes: 0,
  declarations: 0,
}));

/** Gives a well-known symbol. If the runtime lacks it, it is defined under the name that compilers use. */
export function wellKnown(name: 'metadata' | 'dispose' | 'asyncDispose'): symbol {
  const symbol = (Reflect.get(Symbol, name) as symbol | undefined) ?? Symbol.for(`Symbol.${name}`);
  // Unlike an assignment, this does not throw where `Symbol` is frozen.
  Reflect.set(Symbol, name, symbol);
  return symbol;
}

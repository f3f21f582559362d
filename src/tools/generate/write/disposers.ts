// The functions by which a generated application finds an instance's disposers. It imports nothing from Tenon, so this
// is the one rule of the engine (`life/life.ts`) that is written again. The differential test holds the two together.

export const DISPOSER_OF = `/** It asks before it reads, because a strict proxy throws when an unknown key is read. */
function disposerOf(value: unknown): (() => unknown) | undefined {
  const it = typeof value === 'object' && value ? value : Object(value);
  const method =
    (Symbol.asyncDispose in it && it[Symbol.asyncDispose]) || (Symbol.dispose in it && it[Symbol.dispose]);
  return typeof method === 'function' ? method : undefined;
}`;

/** `tenon-di.members` is the table that all copies and versions of Tenon share, so its shape never changes. */
export const ADOPTION = `/** The disposers of a value whose class is not known, with the last to run first. */
function disposersOf(value: unknown): (() => unknown)[] {
  const it = Object(value);
  const methods = preDestroyMethodsOf(it);
  const dispose = methods.length === 0 && disposerOf(it);
  if (!dispose) return methods;
  const process = Object(Reflect.get(globalThis, 'process'));
  if ('fd' in it && (it === process.stdout || it === process.stderr || it === process.stdin)) return [];
  if (!('getConnections' in it)) return [dispose];
  // A server of Node's that is already closed refuses to close again, which is no failure.
  return [() => (it.listening === false ? void Promise.resolve(dispose.call(it)).catch(() => {}) : dispose.call(it))];
}

interface Member {
  readonly key: PropertyKey;
  readonly preDestroy?: boolean;
  readonly access?: { get(instance: object): () => unknown };
}

/** Reads what Tenon's decorators have recorded, if the program has loaded them. Base classes come first. */
function preDestroyMethodsOf(it: object): (() => unknown)[] {
  const table: WeakMap<object, Map<unknown, Member>> | undefined = Reflect.get(
    globalThis,
    globalThis.Symbol.for('tenon-di.members'),
  );
  if (!table) return [];
  const members: Member[] = [];
  for (let type = Object.getPrototypeOf(it)?.constructor; type; type = Object.getPrototypeOf(type)) {
    const metadata = Object.getOwnPropertyDescriptor(type, Reflect.get(Symbol, 'metadata'))?.value;
    members.unshift(...((table.get(type) ?? table.get(metadata))?.values() ?? []));
  }
  const marked = members.filter((member) => member.preDestroy);
  return [...new Set(marked.map(({ key, access }) => access?.get(it) ?? Reflect.get(it, key)))];
}`;

export const STANDS_FOR = `/** Whether a wrapper is a proxy or a copy of what it wraps, so that disposing it would dispose that again. */
function standsFor(outer: object, inner: object): boolean {
  const dispose = disposerOf(inner);
  if (!dispose && disposersOf(inner).length === 0) return false;
  // Only a proxy or an heir shows a property that its target has just been given.
  const probe = globalThis.Symbol();
  const isProxy = !(probe in outer) && Reflect.defineProperty(inner, probe, { configurable: true }) && probe in outer;
  Reflect.deleteProperty(inner, probe);
  if (isProxy || Object.getOwnPropertySymbols(outer).some((key) => dispose && Reflect.get(outer, key) === dispose)) return true;
  const keys = Reflect.ownKeys(inner);
  const hasState = keys.length > 0 || !Object.isExtensible(inner);
  return (
    hasState &&
    outer.constructor === inner.constructor &&
    keys.every((key) => Reflect.get(outer, key) === Reflect.get(inner, key))
  );
}`;

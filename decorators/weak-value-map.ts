export interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

// Some edge runtimes lack weak references. Their processes are short-lived, so a plain map serves there.
const finalizer =
  typeof FinalizationRegistry === 'function' && new FinalizationRegistry<() => void>((forget) => forget());

/** Makes a map whose entries last only as long as someone else holds their values. */
export function weakValueMap<K, V extends object>(onEmpty?: () => void): Table<K, V> {
  if (!finalizer) return new Map<K, V>();
  const references = new Map<K, WeakRef<V>>();
  const forget = (key: K, reference: WeakRef<V>): void => {
    // The key may have been given a new value since this one was collected.
    if (references.get(key) !== reference) return;
    references.delete(key);
    if (references.size === 0) onEmpty?.();
  };
  return {
    get: (key) => references.get(key)?.deref(),
    set(key, value): void {
      const reference = new WeakRef(value);
      references.set(key, reference);
      finalizer.register(value, forget.bind(undefined, key, reference));
    },
  };
}

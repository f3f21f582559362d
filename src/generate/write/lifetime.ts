// The one class that a generated application carries with it. Each part is only written if it is used.

/** What an application asks of its `Lifetime` class. */
export type LifetimeFeature =
  /** Something may have a disposer. */
  | 'own'
  /** A class has a `@PreDestroy` method. */
  | 'hooks'
  /** A factory may return an object that already has an owner. */
  | 'adopt'
  /** Getters let an instance use a newer one, so the order of creation is not enough. */
  | 'ranks'
  /** A scope may have something to dispose or to wait for. */
  | 'scopes'
  | 'track'
  | 'getter'
  | 'notReady'
  | 'streams'
  | 'servers';

/** A line that ends in `//? a b` is kept only if all the named features are used. `!a` says that one is not. */
const TEMPLATE = `
/** Disposes what the application or one of its scopes has created. */
class Lifetime {
  static readonly #done = Promise.resolve();
  static readonly #adopted = new WeakSet<object>(); //? adopt
  readonly #parent: Lifetime | undefined;
  readonly #given: readonly object[]; //? adopt
  #state: 'open' | 'closing' | 'closed' = 'open';
  #disposal: Promise<void> | undefined;
  #owned: { value: unknown; dispose: () => unknown }[] | undefined; //? own !ranks
  #owned: { value: unknown; dispose: () => unknown; rank: number }[] | undefined; //? own ranks
  #pending: Promise<unknown>[] | undefined; //? track
  /** The application and the scopes that it has to close form a list, with the newest scope next to it. */ //? scopes
  #newer: Lifetime | undefined; //? scopes
  #older: Lifetime | undefined; //? scopes

  constructor(parent?: Lifetime) { //? !adopt
  /** The properties of the given objects stay the caller's to dispose. */ //? adopt
  constructor(parent?: Lifetime, ...given: object[]) { //? adopt
    this.#parent = parent;
    this.#given = given; //? adopt
  }

  assertOpen(): void {
    if (this.#state !== 'open') throw disposed();
    this.#parent?.assertOpen();
  }
 //? own
  own<T>(value: T{rank}{hooks}): T { //? own
    const dispose = disposerOf(value); //? own !hooks
    if (dispose) { //? own !hooks
    const standard = disposerOf(value); //? own hooks
    for (const dispose of hooks?.map((hook) => () => hook(value)).reverse() ?? (standard ? [standard] : [])) { //? own hooks
      (this.#owned ??= []).push({ value, dispose }); //? own !ranks
      const owned = (this.#owned ??= []); //? own ranks
      let at = owned.length; //? own ranks
      while (at > 0 && (owned[at - 1]?.rank ?? 0) > rank) at--; //? own ranks
      owned.splice(at, 0, { value, dispose, rank }); //? own ranks
      this.#enlist(); //? own scopes
    } //? own
    return value; //? own
  } //? own
 //? adopt
  /** Owns the result of a factory, unless the factory only passed it on. */ //? adopt
  adopt<T>(value: T{rank}{hooks}): T { //? adopt
    if (!disposerOf(value) || Lifetime.#adopted.has(Object(value)) || this.#knows(value)) return value; //? adopt !hooks
    if (!(hooks ?? disposerOf(value)) || Lifetime.#adopted.has(Object(value)) || this.#knows(value)) return value; //? adopt hooks
    const streams = Object(Reflect.get(globalThis, 'process')); //? streams
    if (value === streams.stdout || value === streams.stderr || value === streams.stdin) return value; //? streams
    Lifetime.#adopted.add(Object(value)); //? adopt
    return this.own(value{arguments}); //? adopt
  } //? adopt
 //? track
  /** Disposal waits for a creation that is under way. */ //? track
  track<T>(create: () => Promise<T>, onFailure = (): unknown => undefined): Promise<T> { //? track
    const creation = create(); //? track
    (this.#pending ??= []).push(creation.catch(onFailure)); //? track
    this.#enlist(); //? track scopes
    return creation; //? track
  } //? track
 //? getter
  /** What a getter creates belongs to its scope. Outside a scope it belongs to the caller. */ //? getter
  getter<T>(get: (owner: Lifetime) => T): () => T { //? getter
    return () => { //? getter
      if (this.#state === 'closed' || (this.#parent ?? this).#state === 'closed') throw disposed(); //? getter
      return get(this.#parent ? this : new Lifetime()); //? getter
    }; //? getter
  } //? getter

  dispose(): Promise<void> {
    if (this.#state === 'open') {
      const work = {busy};
      this.#state = work ? 'closing' : 'closed';
      if (work) return (this.#disposal = this.#close());
    }
    return (this.#state === 'closing' && this.#disposal) || Lifetime.#done;
  }

  async #close(): Promise<void> {
    const errors: unknown[] = [];
    for (let scope; !this.#parent && (scope = this.#older); ) { //? scopes
      const isOurs = scope.#state === 'open'; //? scopes
      await scope.dispose().catch((error) => isOurs && errors.push(...error.errors)); //? scopes
    } //? scopes
    while (this.#pending?.length) await this.#pending.pop(); //? track
    for (let next; (next = this.#owned?.pop()); ) { //? own
      try { //? own
        const result = next.dispose(); //? own
        if (result) await result; //? own
      } catch (error) { //? own
        errors.push(error); //? own !servers
        if (Object(error).code !== 'ERR_SERVER_NOT_RUNNING') errors.push(error); //? own servers
      } //? own
    } //? own
    this.#state = 'closed';
    if (this.#newer) this.#newer.#older = this.#older; //? scopes
    if (this.#older) this.#older.#newer = this.#newer; //? scopes
    this.#newer = this.#older = undefined; //? scopes
    if (errors.length > 0) {
      const message = \`Disposal failed: \${errors.map((error) => Object(error).message).join('; ')}\`;
      throw Object.assign(new Error(message), { code: 'DISPOSAL_FAILED', errors });
    }
  }
 //? scopes
  #enlist(): void { //? scopes
    if (!this.#parent || this.#newer || this.#state === 'closed') return; //? scopes
    this.#newer = this.#parent; //? scopes
    this.#older = this.#parent.#older; //? scopes
    if (this.#older) this.#older.#newer = this; //? scopes
    this.#parent.#older = this; //? scopes
  } //? scopes
 //? adopt
  #knows(value: unknown): boolean { //? adopt
    if (this.#owned?.some((each) => each.value === value)) return true; //? adopt
    if (this.#given.some((each) => Object.values(each).includes(value))) return true; //? adopt
    return this.#parent !== undefined && this.#parent.#knows(value); //? adopt
  } //? adopt
}
 //? own
/** It asks before it reads, because a strict proxy throws when an unknown key is read. */ //? own
function disposerOf(value: unknown): (() => unknown) | undefined { //? own
  const it = Object(value); //? own
  const method: unknown = //? own
    (Symbol.asyncDispose in it && it[Symbol.asyncDispose]) || (Symbol.dispose in it && it[Symbol.dispose]); //? own
  return typeof method === 'function' ? () => method.call(value) : undefined; //? own
} //? own

function disposed(): Error {
  return Object.assign(new Error('Already disposed'), { code: 'DISPOSED' });
}
 //? notReady
function notReady(name: string): never { //? notReady
  throw new Error(\`\${name} is not ready. Call a getter that closes a cycle only after start-up.\`); //? notReady
} //? notReady
`;

/** The names that the class and its functions take in the file. */
export const LIFETIME_NAMES: readonly string[] = ['Lifetime', 'disposerOf', 'disposed', 'notReady'];

export function writeLifetime(features: ReadonlySet<LifetimeFeature>): string {
  const has = (feature: string): boolean => features.has(feature as LifetimeFeature);
  const work = [has('own') && 'this.#owned', has('track') && 'this.#pending', has('scopes') && 'this.#older'];
  const blanks: Record<string, string> = {
    rank: has('ranks') ? ', rank: number' : '',
    hooks: has('hooks') ? ', hooks?: ((value: T) => unknown)[]' : '',
    arguments: (has('ranks') ? ', rank' : '') + (has('hooks') ? ', hooks' : ''),
    busy: work.filter(Boolean).join(' ?? ') || 'undefined',
  };
  return TEMPLATE.split('\n')
    .flatMap((line) => {
      const [text, conditions] = line.split(' //? ') as [string, string?];
      const holds = (condition: string): boolean =>
        has(condition.replace('!', '')) !== condition.startsWith('!');
      return (conditions?.split(' ') ?? []).every(holds) ? text : [];
    })
    .join('\n')
    .replace(/\{(rank|hooks|arguments|busy)\}/g, (_, name: string) => blanks[name])
    .trim();
}

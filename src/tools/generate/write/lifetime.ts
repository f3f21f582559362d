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

/**
 * A line that ends in `//? a b` is written only if all the named features are used, and `!a` says that one is not.
 * The lines from `//{ a` to `//}` share a condition, and `work` means `own` or `track`. Every request passes through this code, so it allocates
 * little, and makes no promise unless a disposer does.
 */
const TEMPLATE = `
//{ own
interface Owned {
  readonly value: unknown;
  readonly dispose: () => unknown;
  /** Consumers rank higher than what they use, and are disposed first. */ //? ranks
  readonly rank: number; //? ranks
  next: Owned | undefined;
}

//}
/** Disposes what the application or one of its scopes has created. */
class Lifetime {
  static readonly #done = Promise.resolve();
  static readonly #adopted = new WeakSet<object>(); //? adopt
  readonly #parent: Lifetime | undefined;
  /** The values in this object stay the caller's to dispose. */ //? adopt
  readonly #given: object | undefined; //? adopt
  #state: 'open' | 'closing' | 'closed' = 'open';
  #disposal: Promise<void> | undefined; //? work
  #owned: Owned | undefined; //? own
  #pending: Promise<unknown>[] | undefined; //? track
//{ scopes
  /** The application and the scopes that it has to close form a list, with the newest scope next to it. */
  #newer: Lifetime | undefined;
  #older: Lifetime | undefined;
//}

  constructor(parent?: Lifetime) { //? !adopt
  constructor(parent?: Lifetime, given?: object) { //? adopt
    this.#parent = parent;
    this.#given = given; //? adopt
  }

  assertOpen(): void {
    if (this.#state !== 'open' || (this.#parent && this.#parent.#state !== 'open')) throw disposed();
  }
//{ own

  own<T>(value: T{rank}{hooks}): T {
    const dispose = disposerOf(value);
    if (dispose) this.#add(value, dispose{rankArgument}); //? !hooks
    if (hooks) for (const hook of hooks.reverse()) this.#add(value, () => hook(value){rankArgument}); //? hooks
    else if (dispose) this.#add(value, dispose{rankArgument}); //? hooks
    return value;
  }
//}
//{ adopt

  /** Owns the result of a factory, unless the factory only passed it on. */
  adopt<T>(value: T{rank}{hooks}): T {
    if (!disposerOf(value)) return value; //? !hooks
    if (!hooks && !disposerOf(value)) return value; //? hooks
    if (Lifetime.#adopted.has(Object(value)) || this.#knows(value)) return value;
    const process = Object(Reflect.get(globalThis, 'process')); //? streams
    if (value === process.stdout || value === process.stderr || value === process.stdin) return value; //? streams
    Lifetime.#adopted.add(Object(value));
    return this.own(value{rankArgument}{hooksArgument});
  }
//}
//{ track

  /** Disposal waits for a creation that is under way. */
  track<T>(create: () => Promise<T>, onFailure = (): unknown => undefined): Promise<T> {
    const creation = create();
    (this.#pending ??= []).push(creation.catch(onFailure));
    this.#enlist(); //? scopes
    return creation;
  }
//}
//{ getter

  /** What a getter creates belongs to its scope. Outside a scope it belongs to the caller. */
  getter<T>(get: (owner: Lifetime) => T): () => T {
    return () => {
      if (this.#state === 'closed' || (this.#parent && this.#parent.#state === 'closed')) throw disposed();
      return get(this.#parent ? this : new Lifetime());
    };
  }
//}
//{ !work

  dispose(): Promise<void> {
    this.#state = 'closed';
    return Lifetime.#done;
  }
//}
//{ work

  dispose(): Promise<void> {
    if (this.#state !== 'open') return (this.#state === 'closing' && this.#disposal) || Lifetime.#done;
    this.#state = 'closing';
    return (this.#disposal = this.#close());
  }

  #close(errors?: unknown[]): Promise<void> {
    const scope = this.#parent ? undefined : this.#older; //? scopes
    if (scope) return this.#closeScope(scope, errors); //? scopes
    if (this.#pending?.length) return this.#resume(this.#pending.pop(), errors); //? track
    for (let owned = this.#owned; owned; owned = this.#owned) { //? own
      this.#owned = owned.next; //? own
      try { //? own
        const result = owned.dispose.call(owned.value); //? own
        if (result) return this.#resume(result, errors); //? own
      } catch (error) { //? own
        (errors ??= []).push(error); //? own
      } //? own
    } //? own
    this.#state = 'closed';
    if (this.#newer) this.#newer.#older = this.#older; //? scopes
    if (this.#older) this.#older.#newer = this.#newer; //? scopes
    this.#newer = this.#older = undefined; //? scopes
    return errors?.length ? Promise.reject(disposalFailed(errors)) : Lifetime.#done;
  }

  async #resume(work: unknown, errors: unknown[] = []): Promise<void> {
    try {
      await work;
    } catch (error) {
      errors.push(error); //? !servers
      if (Object(error).code !== 'ERR_SERVER_NOT_RUNNING') errors.push(error); //? servers
    }
    await this.#close(errors);
  }
//}
//{ scopes

  /** A scope that is already closing reports its failures to whoever closed it. */
  #closeScope(scope: Lifetime, errors: unknown[] = []): Promise<void> {
    const isOurs = scope.#state === 'open';
    const closing = scope.dispose().catch((error) => isOurs && errors.push(...error.errors));
    return this.#resume(closing, errors);
  }

  #enlist(): void {
    if (!this.#parent || this.#newer || this.#state === 'closed') return;
    this.#newer = this.#parent;
    this.#older = this.#parent.#older;
    if (this.#older) this.#older.#newer = this;
    this.#parent.#older = this;
  }
//}
//{ own

  #add(value: unknown, dispose: () => unknown{rank}): void {
    this.#owned = { value, dispose, next: this.#owned }; //? !ranks
    let previous: Owned | undefined; //? ranks
    for (let each = this.#owned; each && each.rank > rank; each = each.next) previous = each; //? ranks
    if (previous) previous.next = { value, dispose, rank, next: previous.next }; //? ranks
    else this.#owned = { value, dispose, rank, next: this.#owned }; //? ranks
    this.#enlist(); //? scopes
  }
//}
//{ adopt

  #knows(value: unknown): boolean {
    for (let each = this.#owned; each; each = each.next) if (each.value === value) return true;
    if (Object.values(this.#given ?? {}).includes(value)) return true;
    return this.#parent !== undefined && this.#parent.#knows(value);
  }
//}
}
//{ own

/** It asks before it reads, because a strict proxy throws when an unknown key is read. */
function disposerOf(value: unknown): (() => unknown) | undefined {
  const it = typeof value === 'object' && value ? value : Object(value);
  const method =
    (Symbol.asyncDispose in it && it[Symbol.asyncDispose]) || (Symbol.dispose in it && it[Symbol.dispose]);
  return typeof method === 'function' ? method : undefined;
}
//}

function disposed(): Error {
  return Object.assign(new Error('Already disposed'), { code: 'DISPOSED' });
}
//{ work

function disposalFailed(errors: unknown[]): Error {
  const message = \`Disposal failed: \${errors.map((error) => Object(error).message).join('; ')}\`;
  return Object.assign(new Error(message), { code: 'DISPOSAL_FAILED', errors });
}
//}
//{ notReady

function notReady(name: string): never {
  throw new Error(\`\${name} is not ready. Call a getter that closes a cycle only after start-up.\`);
}
//}
`;

/** The names that the class and its functions take in the file. */
export const LIFETIME_NAMES: readonly string[] = [
  'Lifetime',
  'Owned',
  'disposerOf',
  'disposed',
  'disposalFailed',
  'notReady',
];

export function writeLifetime(features: ReadonlySet<LifetimeFeature>): string {
  const used = new Set<string>(features);
  if (used.has('own') || used.has('track')) used.add('work');
  const holds = (conditions = ''): boolean =>
    conditions
      .split(' ')
      .every((each) => each === '' || used.has(each.replace('!', '')) !== each.startsWith('!'));
  const blanks: Record<string, string | false> = {
    rank: used.has('ranks') && ', rank: number',
    rankArgument: used.has('ranks') && ', rank',
    hooks: used.has('hooks') && ', hooks?: ((value: T) => unknown)[]',
    hooksArgument: used.has('hooks') && ', hooks',
  };
  return TEMPLATE.replace(/^\/\/\{ (.*)\n([^]*?)^\/\/\}\n/gm, (_, conditions: string, lines: string) =>
    holds(conditions) ? lines : '',
  )
    .replace(/^(.*) \/\/\? (.*)\n/gm, (_, line: string, conditions: string) =>
      holds(conditions) ? `${line}\n` : '',
    )
    .replace(/(?<!\$)\{(rank\w*|hooks\w*)\}/g, (_, name: string) => blanks[name] || '')
    .trim();
}

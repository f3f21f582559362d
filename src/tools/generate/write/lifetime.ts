// The one class that a generated application carries with it. Each function here writes one part of it, for the
// features that the wirings of a file use. Every request passes through the result, so that allocates little, and makes
// no promise unless a disposer does.
import { block, paragraphs, when } from '../syntax';
import { ADOPTION, DISPOSER_OF, STANDS_FOR } from './disposers';

/** What an application asks of its `Lifetime` class. Most are named after the method that the application calls. */
export type Feature =
  | 'own'
  | 'adopt'
  | 'onDispose'
  | 'track'
  | 'getter'
  | 'notReady'
  /** One of the first three is used. */
  | 'disposal'
  /** A factory wraps another instance. */
  | 'wrappers'
  /** Getters let an instance use a newer one, so the order of creation is not enough. */
  | 'ranks'
  /** A scope may have something to dispose or to wait for. */
  | 'scopes';

export type Features = Set<Feature>;

type Uses = (feature: Feature) => boolean;

/** The names that the class and its functions take in the file. */
export const LIFETIME_NAMES: readonly string[] = [
  'Lifetime',
  'Owned',
  'Member',
  'disposerOf',
  'disposersOf',
  'preDestroyMethodsOf',
  'standsFor',
  'disposed',
  'disposalFailed',
  'notReady',
];

export function writeLifetime(features: ReadonlySet<Feature>): string {
  const uses: Uses = (feature) => features.has(feature);
  const members = paragraphs(
    fields(uses),
    constructor(uses),
    ASSERT_OPEN,
    ...when(uses('own'), own(uses)),
    ...when(uses('onDispose'), onDispose(uses)),
    ...when(uses('adopt'), adopt(uses)),
    ...when(uses('track'), track(uses)),
    ...when(uses('getter'), GETTER),
    ...(hasWork(uses) ? [DISPOSE, close(uses), RESUME] : [DISPOSE_NOTHING]),
    ...when(uses('scopes'), CLOSE_SCOPE, ENLIST),
    ...when(uses('disposal'), add(uses)),
    ...when(uses('adopt'), KNOWS),
  );
  return paragraphs(
    ...when(uses('disposal'), owned(uses)),
    [
      '/** Disposes what the application or one of its scopes has created. */',
      block('class Lifetime', [members]),
    ],
    ...when(uses('own') || uses('adopt'), DISPOSER_OF),
    ...when(uses('adopt'), ADOPTION),
    ...when(uses('wrappers'), STANDS_FOR),
    DISPOSED,
    ...when(hasWork(uses), DISPOSAL_FAILED),
    ...when(uses('notReady'), NOT_READY),
  );
}

function hasWork(uses: Uses): boolean {
  return uses('disposal') || uses('track');
}

/** The parameter and the argument by which the methods pass on a rank. */
function rank(uses: Uses): { parameter: string; argument: string } {
  return uses('ranks')
    ? { parameter: ', rank: number', argument: ', rank' }
    : { parameter: '', argument: '' };
}

function owned(uses: Uses): string {
  return block('interface Owned', [
    'readonly value: unknown;',
    'readonly dispose: () => unknown;',
    ...when(
      uses('ranks'),
      '/** Consumers rank higher than what they use, and are disposed first. */',
      'readonly rank: number;',
    ),
    'next: Owned | undefined;',
  ]);
}

function fields(uses: Uses): string[] {
  return [
    'static readonly done = Promise.resolve();',
    ...when(uses('adopt'), 'static readonly #adopted = new WeakSet<object>();'),
    'readonly #parent: Lifetime | undefined;',
    ...when(
      uses('adopt'),
      "/** The values in this object stay the caller's to dispose. */",
      'readonly #given: object | undefined;',
    ),
    "#state: 'open' | 'closing' | 'closed' = 'open';",
    ...when(hasWork(uses), '#disposal: Promise<void> | undefined;'),
    ...when(uses('disposal'), '#owned: Owned | undefined;'),
    ...when(uses('track'), '#pending: Promise<unknown>[] | undefined;'),
    ...when(
      uses('scopes'),
      '/** The application and the scopes that it has to close form a list, with the newest scope next to it. */',
      '#newer: Lifetime | undefined;',
      '#older: Lifetime | undefined;',
    ),
  ];
}

function constructor(uses: Uses): string {
  return uses('adopt')
    ? block('constructor(parent?: Lifetime, given?: object)', [
        'this.#parent = parent;',
        'this.#given = given;',
      ])
    : block('constructor(parent?: Lifetime)', ['this.#parent = parent;']);
}

const ASSERT_OPEN = `get isOpen(): boolean {
  return this.#state === 'open' && (!this.#parent || this.#parent.#state === 'open');
}

assertOpen(): void {
  if (!this.isOpen) throw disposed();
}`;

function own(uses: Uses): string {
  const { parameter, argument } = rank(uses);
  return `own<T>(value: T${parameter}): T {
  const dispose = disposerOf(value);
  if (dispose) this.#add(value, dispose${argument});
  return value;
}`;
}

function onDispose(uses: Uses): string {
  const { parameter, argument } = rank(uses);
  return `onDispose<T>(value: T${parameter}, ...hooks: ((value: T) => unknown)[]): T {
  for (const hook of hooks.reverse()) this.#add(value, () => hook(value)${argument});
  return value;
}`;
}

function adopt(uses: Uses): string {
  const { parameter, argument } = rank(uses);
  const method = block(`adopt<T>(value: T${parameter}${uses('wrappers') ? ', wrapped?: unknown' : ''}): T`, [
    'const disposers = disposersOf(value);',
    'if (disposers.length === 0 || Lifetime.#adopted.has(Object(value)) || this.#knows(value)) return value;',
    'Lifetime.#adopted.add(Object(value));',
    ...when(uses('wrappers'), 'if (standsFor(Object(value), Object(wrapped))) return value;'),
    `for (const dispose of disposers) this.#add(value, dispose${argument});`,
    'return value;',
  ]);
  return `/** Owns what a factory gave, unless the factory only passed it on. */\n${method}`;
}

function track(uses: Uses): string {
  const method = block(
    'track<T>(create: () => Promise<T>, onFailure = (): unknown => undefined): Promise<T>',
    [
      'const creation = create();',
      '(this.#pending ??= []).push(creation.catch(onFailure));',
      ...when(uses('scopes'), 'this.#enlist();'),
      'return creation;',
    ],
  );
  return `/** Disposal waits for a creation that is under way. */\n${method}`;
}

const GETTER = `/** What a getter creates belongs to its scope. Outside a scope it belongs to the caller. */
getter<T>(get: (owner: Lifetime) => T): () => T {
  return () => {
    if (this.#state === 'closed' || (this.#parent && this.#parent.#state === 'closed')) throw disposed();
    return get(this.#parent ? this : new Lifetime());
  };
}`;

const DISPOSE_NOTHING = `dispose(): Promise<void> {
  this.#state = 'closed';
  return Lifetime.done;
}`;

const DISPOSE = `dispose(): Promise<void> {
  if (this.#state !== 'open') return (this.#state === 'closing' && this.#disposal) || Lifetime.done;
  this.#state = 'closing';
  return (this.#disposal = this.#close());
}`;

/** Closes the open scopes, waits for creations and runs the disposers. After each wait it begins again. */
function close(uses: Uses): string {
  return block('#close(errors?: unknown[]): Promise<void>', [
    ...when(
      uses('scopes'),
      'if (!this.#parent && this.#older) return this.#closeScope(this.#older, errors);',
    ),
    ...when(uses('track'), 'if (this.#pending?.length) return this.#resume(this.#pending.pop(), errors);'),
    ...when(uses('disposal'), RUN_DISPOSERS),
    "this.#state = 'closed';",
    ...when(uses('scopes'), LEAVE_LIST),
    'return errors?.length ? Promise.reject(disposalFailed(errors)) : Lifetime.done;',
  ]);
}

const RUN_DISPOSERS = `for (let owned = this.#owned; owned; owned = this.#owned) {
  this.#owned = owned.next;
  try {
    const result = owned.dispose.call(owned.value);
    if (result) return this.#resume(result, errors);
  } catch (error) {
    (errors ??= []).push(error);
  }
}`;

const LEAVE_LIST = `if (this.#newer) this.#newer.#older = this.#older;
if (this.#older) this.#older.#newer = this.#newer;
this.#newer = this.#older = undefined;`;

const RESUME = `async #resume(work: unknown, errors: unknown[] = []): Promise<void> {
  try {
    await work;
  } catch (error) {
    errors.push(error);
  }
  await this.#close(errors);
}`;

const CLOSE_SCOPE = `/** A scope that is already closing reports its failures to whoever closed it. */
#closeScope(scope: Lifetime, errors: unknown[] = []): Promise<void> {
  const isOurs = scope.#state === 'open';
  const closing = scope.dispose().catch((error) => isOurs && errors.push(...error.errors));
  return this.#resume(closing, errors);
}`;

const ENLIST = `#enlist(): void {
  if (!this.#parent || this.#newer || this.#state === 'closed') return;
  this.#newer = this.#parent;
  this.#older = this.#parent.#older;
  if (this.#older) this.#older.#newer = this;
  this.#parent.#older = this;
}`;

function add(uses: Uses): string {
  return block(`#add(value: unknown, dispose: () => unknown${rank(uses).parameter}): void`, [
    uses('ranks') ? INSERT_BY_RANK : 'this.#owned = { value, dispose, next: this.#owned };',
    ...when(uses('scopes'), 'this.#enlist();'),
  ]);
}

const INSERT_BY_RANK = `let previous: Owned | undefined;
for (let each = this.#owned; each && each.rank > rank; each = each.next) previous = each;
if (previous) previous.next = { value, dispose, rank, next: previous.next };
else this.#owned = { value, dispose, rank, next: this.#owned };`;

const KNOWS = `#knows(value: unknown): boolean {
  for (let each = this.#owned; each; each = each.next) if (each.value === value) return true;
  if (Object.values(this.#given ?? {}).includes(value)) return true;
  return this.#parent !== undefined && this.#parent.#knows(value);
}`;

const DISPOSED = `function disposed(): Error {
  return Object.assign(new Error('Already disposed'), { code: 'DISPOSED' });
}`;

const DISPOSAL_FAILED = `function disposalFailed(errors: unknown[]): Error {
  const message = 'Disposal failed: ' + errors.map((error) => Object(error).message).join('; ');
  return Object.assign(new Error(message), { code: 'DISPOSAL_FAILED', errors });
}`;

const NOT_READY = `function notReady(name: string): never {
  throw new Error(name + ' is not ready. Call a getter that closes a cycle only after start-up.');
}`;

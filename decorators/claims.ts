import { claims } from './metadata';
import { shared } from './shared';
import { className, type Class, type Token } from './tokens';

/** Where and when a class claimed a token. */
interface Origin {
  /** Formatting a stack is slow, so it is left until two classes of one name compete. */
  readonly trace: Error;
  readonly turn: number;
}

const origins = shared('claim-origins', () => new WeakMap<Class, Origin>());
const currentTurn = shared('current-turn', turnCounter);

/** Makes a function that numbers the turns of the event loop in which it is called. */
function turnCounter(): () => number {
  // This is read once, so that fake timers which a test installs later do not stop the count.
  const host: { nextTick?: (callback: () => void) => unknown } | undefined = globalThis.process;
  const defer = host?.nextTick ?? globalThis.setTimeout;
  let turn = 0;
  let isOver = true;
  const end = (): void => void (isOver = true);
  return () => {
    if (!isOver) return turn;
    isOver = false;
    // A tick that a microtask queues runs after all other microtasks. Some edge runtimes refuse timers at load.
    Promise.resolve()
      .then(() => defer(end))
      .catch(end);
    return ++turn;
  };
}

/** Makes `target` a default of `token`. The top frame of `trace` is the decorator's own. */
export function claim(token: Token, target: Class, trace: Error): void {
  claims.set(token, [...new Set(claims.get(token)).add(target)]);
  origins.set(target, { trace, turn: currentTurn() });
}

/** Leaves out each class that its file declared again in a later turn of the event loop. */
export function withoutReloaded(classes: readonly Class[]): Class[] {
  const isReloadOf = (older: Class, newer: Class): boolean => {
    const [before, after] = [origins.get(older), origins.get(newer)];
    if (!before || !after || before.turn >= after.turn) return false;
    const name = className(older);
    const file = name && name === className(newer) && declaringFile(before.trace);
    return !!file && file === declaringFile(after.trace);
  };
  return classes.filter((older) => !classes.some((newer) => isReloadOf(older, newer)));
}

/** Matches a frame of V8 or of other engines. A query is left out, because reloaders add one to evade caches. */
const FRAME = /^(?: +at (?:(.*?) \()?|(.*?)@)(.*?)(?:\?.*)?:\d+:\d+\)?$/gm;
/** Matches the functions through which compilers and polyfills apply decorators. */
const HELPER = /(^|[._]|_es)decorate|apply_?(class)?decs/i;

/** Identifies the file that declared a class, or gives nothing if the stack does not show it. */
function declaringFile({ stack }: Error): string | undefined {
  const frames = [...String(stack).matchAll(FRAME)].slice(1);
  const names = frames.map((frame) => frame[1] ?? frame[2] ?? '');
  const helper = names.findIndex((name) => HELPER.test(name));
  // A decorator that is called by hand may be called for another file, so every file up to the top level counts.
  const last = names.findIndex((name, i) =>
    helper < 0 ? /^(eval|module code)?$|<anonymous>/.test(name) : i > helper && !HELPER.test(name),
  );
  const files = new Set(frames.slice(helper < 0 ? 0 : last, last + 1).map((frame) => frame[3]));
  const file = [...files].join();
  return /<anonymous>|> (eval|Function)/.test(file) ? undefined : file;
}

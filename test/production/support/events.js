import { setTimeout as sleep } from 'node:timers/promises';

/** A promise that the test resolves. */
export function gate() {
  let open;
  const promise = new Promise((resolve) => (open = resolve));
  return { promise, open };
}

/** Waits for something that has no event of its own, and gives what `look` then gave. */
export async function until(look, what = String(look)) {
  for (const end = Date.now() + 30_000; Date.now() < end; await sleep(10)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`);
}

/** Unlike `once`, this does not reject at an error, such as a reset. */
export const closed = (emitter) => new Promise((resolve) => emitter.once('close', resolve));

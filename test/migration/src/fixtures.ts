import assert from 'node:assert/strict';

export class Engine {}

export abstract class Store {}
export class DiskStore extends Store {}

export const isShared = (get: () => unknown) => get() === get();

/** Whether an instance is the same within one scope, and whether it is the same across two. */
export const sharing = (one: () => unknown, other: () => unknown) => ({
  within: isShared(one),
  across: one() === other(),
});

/** What `action` throws: a Tenon error's code, or else 'throws' once the message has matched. */
export function failure(action: () => unknown, message?: RegExp) {
  try {
    action();
  } catch (error) {
    if (!message) return (error as { code?: string }).code;
    assert.match((error as Error).message, message);
    return 'throws';
  }
  return 'no failure';
}

/** A disposer that takes a turn of the event loop, and logs its start and its end. */
export const slowly = (log: string[], name: string) => async () => {
  log.push(`${name} starts`);
  await new Promise(setImmediate);
  log.push(`${name} ends`);
};

export class Faulty {
  constructor() {
    throw new RangeError('flat');
  }
}

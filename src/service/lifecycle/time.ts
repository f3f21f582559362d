import { wrongArgument } from '../../../decorators/error';

/** A longer delay makes a timer fire at once. */
export const MAX_DELAY = 2 ** 31 - 1;

export function after(ms: number, action: () => void): NodeJS.Timeout {
  return setTimeout(action, Math.min(ms, MAX_DELAY));
}

/** The timer also keeps the process alive, which work that merely waits does not. */
export async function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<boolean>((resolve) => (timer = after(ms, () => resolve(false))));
  try {
    return await Promise.race([promise.then(() => true), timedOut]);
  } finally {
    clearTimeout(timer);
  }
}

export function msSince(began: number): number {
  return Math.round(performance.now() - began);
}

export function assertDuration(value: unknown, option: string): void {
  if (typeof value !== 'number' || !(value >= 0)) throw wrongArgument(option, 'a number of 0 or more', value);
}

/** A promise that says that something has happened, with the function that makes it so. */
export class Latch {
  isOpen = false;
  readonly opened: Promise<void>;
  private resolve!: () => void;

  constructor() {
    this.opened = new Promise((resolve) => (this.resolve = resolve));
  }

  open(): void {
    this.isOpen = true;
    this.resolve();
  }
}

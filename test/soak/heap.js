import { setImmediate } from 'node:timers/promises';

/** The size of the live heap in MB. A turn before each collection lets closed handles and weak references go. */
export async function liveHeap() {
  for (let i = 0; i < 3; i++) {
    await setImmediate();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed / 1e6;
}

/** Runs `work(from, to)` over tenths of `total`. The first warms up; gives the most that `heap()` grew after it. */
export async function growthOver(total, work, heap = liveHeap) {
  const sizes = [];
  for (let tenth = 0; tenth < 10; tenth++) {
    await work(Math.floor((total * tenth) / 10), Math.floor((total * (tenth + 1)) / 10));
    sizes.push(await heap());
  }
  return Math.max(...sizes.slice(1)) - sizes[0];
}

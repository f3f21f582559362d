/** `levels` is the sum of the heights of all graphs that are running, one inside another. It is 0 between calls. */
export const stack = { levels: 0 };

import type { Container } from '../../../../dist/index.js';

/** Tenon's side of a row: the result, and the code that gives it. */
export type Side = [result: unknown, run: (c: Container) => unknown];

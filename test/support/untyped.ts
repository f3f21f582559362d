import type { Resolved } from 'tenon-di';

/** What a string token gives, for tests that pass values of many types through one class. */
export type Untyped = Resolved<string>;

/** Knows the objects that a scope uses but that stay the server's: the request, the response and their socket. */
export interface Lender {
  lends(value: object): boolean;
}

/** Says whether a disposable object belongs to the server or the process, even if a factory passes it on. */
export function isBorrowed(value: object, scope: { lender: Lender | undefined } | undefined): boolean {
  if (!('pipe' in value)) return false;
  if (scope?.lender?.lends(value)) return true;
  const { process } = globalThis as { process?: Record<'stdin' | 'stdout' | 'stderr', unknown> };
  // Reading `process.stdin` opens it, so that is left to a stream that has its descriptor.
  if ((value as { fd?: number }).fd === 0) return value === process?.stdin;
  return value === process?.stdout || value === process?.stderr;
}

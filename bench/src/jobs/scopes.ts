// What the jobs that open scopes have in common.
import assert from 'node:assert/strict';
import { valueOf, type Application, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { KEPT } from '../timing.js';

export function usersOf(application: Application): Instance[] {
  const User = valueOf(application)!.Class;
  return Array.from({ length: KEPT }, () => new User());
}

/** Each of these may give a promise. */
interface Scopes {
  open(user: Instance): unknown;
  resolve(scope: unknown): unknown;
  close(scope: unknown): unknown;
}

/** Several scopes can be open at once. Each keeps its instances from call to call, and disposes only its own. */
export async function checkScopes(application: Application, { open, resolve, close }: Scopes): Promise<void> {
  const users = usersOf(application);
  const [whileOpen, onceClosed] = [new Checker(application.root), new Checker(application.root)];
  const scopes = await Promise.all(users.map((user) => open(user)));
  const roots = await Promise.all(scopes.map((scope) => resolve(scope)));
  for (const [i, scope] of scopes.entries()) {
    whileOpen.check(roots[i], users[i]);
    assert((await resolve(scope)) === roots[i], 'The scope did not keep its root');
    await close(scope);
    onceClosed.check(roots[i], users[i], { disposals: 1 });
  }
}

import { needsScope } from '../validate/captive';
import { CLOSED } from '../dispose/owner';
import { throughAliases, type Edge, type Node } from '../plan/node';
import { ambientScope } from '../run/ambient-scope';
import type { Holder, Host } from '../run/context';
import type { Asked } from './base-resolver';
import { forwardingProxy } from '../support/forwarding-proxy';

type Asker = Host & Asked;

/** A stand-in that resolves for its holder's owner, so what it sets off is disposed with the holder. */
export function lazyOf({ from, need, to }: Edge, host: Asker): object {
  const holder: Holder = { binding: from.binding, host, keeps: true };
  return forwardingProxy(() => host.get(need.token, need, holder), {
    callable: mayBeFunction(throughAliases(to)),
  });
}

/** A getter resolves in its holder's scope, else in the ambient scope, else for its container's caller. */
export function getterOf({ from, need }: Edge, host: Asker, caller: Asker): () => unknown {
  const holder: Holder = { binding: from.binding, host };
  if (host.slots) return () => host.get(need.token, need, holder);
  return () => {
    const scope = ambientScope() as Asker | undefined;
    const fits =
      scope?.wiring.family === host.wiring.family &&
      (serves(scope, host) || needsScope(host.wiring.plan.lookup(need.token, need.all)));
    return (fits ? scope : caller).get(need.token, need, holder);
  };
}

/** A scope that has ended, or that cannot see the holder's bindings, is only asked for request data. */
function serves(scope: Host, host: Host): boolean {
  return scope.lifetime.within(host.lifetime) && !scope.lifetime.reached(CLOSED);
}

function mayBeFunction({ kind, token, binding }: Node): boolean {
  if (kind === 'value') return typeof binding!.source === 'function';
  return kind !== 'class' && kind !== 'list' && typeof token !== 'function';
}

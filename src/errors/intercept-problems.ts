import type { Problem } from './fault';
import { problem } from './problems';
import { printable } from './text';

export function cannotIntercept(method: string, isExtensible: boolean): Problem {
  const [why, fix] = isExtensible
    ? ['the instance made it read-only', "Leave it out of what binds the methods, such as MobX's autoBind."]
    : ['the instance is frozen or sealed', 'Freeze it in a @PostConstruct method, which runs later.'];
  return problem('INVALID_BINDING', `Cannot intercept the method ${printable(method)}: ${why}`, fix);
}

import { show } from '../../errors/text';
import { NONE } from '../../support/collections';
import type { Node } from '../plan/node';
import { callMember, type InheritedMember } from '../reflect/members';
import { objectsIn } from '../store/instances';
import { identityOf, membersOfInstances, objectsOf } from './life';

type Hook = () => unknown;

/** The hooks that an object's class declares, or those that a binding adds. */
export interface HookSet {
  /** The same hooks have the same key, whichever provider, proxy or container leads to them. */
  readonly key: object;
  readonly name: string;
  readonly start: readonly Hook[];
  readonly stop: readonly Hook[];
  readonly health: readonly Hook[];
}

/** Lists the hooks of a singleton or a value. They belong to the objects that `register` has found for it. */
export function hookSetsOf({ token, binding, store }: Node, instance: unknown): HookSet[] {
  const name = show(token);
  const isValue = binding!.kind === 'value';
  const ofObjects = (isValue ? objectsOf(instance) : objectsIn(store!)).map((object): HookSet => {
    const calls = (flag: keyof InheritedMember): Hook[] =>
      membersOfInstances(Object(Reflect.getPrototypeOf(object)) as object).flatMap((member) =>
        member[flag] ? [() => callMember(object, member, NONE)] : [],
      );
    const key = identityOf(object);
    return {
      key,
      name,
      start: calls('onStart'),
      stop: calls('onStop').reverse(),
      health: calls('healthCheck'),
    };
  });
  const calls = (hooks: readonly ((instance: unknown) => unknown)[] = NONE): Hook[] =>
    hooks.map((hook) => () => hook(instance));
  const { onStart, onStop, onHealthCheck } = binding!;
  // Each plan gives a value a new store, whereas a singleton has one store for each container that builds it.
  const key = isValue ? binding! : store!;
  const ofBinding = { key, name, start: calls(onStart), stop: calls(onStop), health: calls(onHealthCheck) };
  return [...ofObjects, ofBinding].filter(
    ({ start, stop, health }) => start.length + stop.length + health.length > 0,
  );
}

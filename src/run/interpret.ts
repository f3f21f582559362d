import { fault } from '../errors/fault';
import { circular, noScope, notProvided } from '../errors/problems';
import { BUSY, isAbsent, READY, settle, type Edge, type Instance, type Node, type Store } from '../plan/node';
import { ambientScope, outsideAmbient } from './ambient-scope';
import { Flight, type Rest } from './pending-creation';
import { SYNC, type Host, type Mode } from './context';
import { throughMiddleware } from './middleware-chain';
import { ownPlain } from '../dispose/registration';
import { failureAlong, failureOf } from '../plan/failure-path';
import { construct, creationSteps, fromForeignParent } from './steps';

/**
 * Gives the value of a node that has passed its check, or a `Flight` if the mode waits and it is not ready.
 * Throws a `Fault`.
 */
export function run(node: Node, host: Host, mode: Mode): unknown {
  if (node.scope === 'transient') return make(node, host, mode, undefined);
  const store = node.store ?? host.slots;
  if (store === undefined) throw fault(noScope(node.token), node);
  const value = store[node.slot];
  return value !== undefined ? value : fill(node, host, mode, store);
}

/** What the edge's consumer is given. */
export function supply(edge: Edge, host: Host, mode: Mode): unknown {
  try {
    if (edge.direct === true) return run(edge.to, host, mode);
    const { need, to } = edge;
    if (need.defer !== 'getter' && need.optional && isAbsent(to, host.slots)) return need.fallback;
    return need.defer ? host.defer(edge) : run(to, host, mode);
  } catch (error) {
    throw failureAlong(edge, error);
  }
}

function fill(node: Node, host: Host, mode: Mode, store: Store): unknown {
  const { slot } = node;
  if (store[slot + 1] !== undefined) return begun(node, mode, store);
  store[slot + 1] = BUSY;
  try {
    const value = node.store === undefined ? make(node, host, mode, store) : makeSingleton(node, host, mode);
    return store[slot + 1] === BUSY ? settle(store, node, value) : value;
  } catch (error) {
    if (store[slot + 1] === BUSY) store[slot + 1] = undefined;
    throw error;
  }
}

/** What a caller gets of a creation that has begun, or that has given `undefined`. */
function begun(node: Node, mode: Mode, store: Store): unknown {
  const state = store[node.slot + 1];
  if (state === READY) return undefined;
  if (state === BUSY) throw fault(circular(node.token), node);
  // A function is a scope value that is only made when it is asked for.
  return Flight.is(state) ? state.join(mode) : settle(store, node, (state as () => unknown)());
}

/** A singleton is made for its owner and outside the ambient scope, whoever asks first. */
function makeSingleton(node: Node, asker: Host, mode: Mode): unknown {
  const host = asker.hostOf(node);
  return ambientScope()
    ? outsideAmbient(make, node, host, mode, node.store)
    : make(node, host, mode, node.store);
}

function make(node: Node, host: Host, mode: Mode, store: Store | undefined): unknown {
  return node.plain !== undefined && mode === SYNC
    ? makePlain(node, host, undefined)
    : makeAny(node, host, mode, store);
}

function makeAny(node: Node, host: Host, mode: Mode, store: Store | undefined): unknown {
  switch (node.kind) {
    case 'container':
      return host.container;
    case 'foreign':
      return fromForeignParent(node, host);
    case 'scope-value':
      throw fault(notProvided(node.token), node);
  }

  const creates = node.binding?.creates === true;
  if (creates && (!node.plain || mode.middleware.length > 0)) {
    return new Flight(node, host, mode).start(
      store,
      mode.middleware.length > 0 ? throughMiddleware : create,
      create,
    );
  }

  // These need no flight unless a dependency is one.
  const values = gather(node, host, mode);
  if (mode.waits && values.some(Flight.is))
    return new Flight(node, host, mode).start(store, createFrom, values);
  if (!creates) return node.kind === 'list' ? values : values[0];
  try {
    return ownPlain(node, host, construct(node, host, values));
  } catch (error) {
    throw failureOf(node, error);
  }
}

function create(flight: Flight): Rest {
  return flight.drive(creationSteps(flight, gather(flight.node, flight.host, flight.mode)));
}

function createFrom(flight: Flight, values: unknown[]): Rest {
  return flight.drive(creationSteps(flight, values));
}

function gather({ edges }: Node, host: Host, mode: Mode): unknown[] {
  const values: unknown[] = [];
  for (let i = 0; i < edges.length; i++) values.push(supply(edges[i], host, mode));
  return values;
}

/** The common case, in one frame. Short argument lists are spelled out, which saves an array for each instance. */
function makePlain(node: Node, host: Host, edge: Edge | undefined): unknown {
  const { edges } = node;
  const Target = node.plain!;
  try {
    let instance: Instance;
    switch (node.arity) {
      case 0:
        instance = new Target();
        break;
      case 1:
        instance = new Target(argument(edges[0], host));
        break;
      case 2:
        instance = new Target(argument(edges[0], host), argument(edges[1], host));
        break;
      case 3:
        instance = new Target(argument(edges[0], host), argument(edges[1], host), argument(edges[2], host));
        break;
      case 4:
        instance = new Target(
          argument(edges[0], host),
          argument(edges[1], host),
          argument(edges[2], host),
          argument(edges[3], host),
        );
        break;
      default:
        instance = construct(node, host, gather(node, host, SYNC));
    }
    return host.owns === true ? ownPlain(node, host, instance) : instance;
  } catch (error) {
    throw edge ? failureAlong(edge, error) : failureOf(node, error);
  }
}

/** `supply`, with short cuts to a plain transient and to what is kept in a store. */
function argument(edge: Edge, host: Host): unknown {
  const { to } = edge;
  if (edge.fresh === true) return makePlain(to, host, edge);
  const store = edge.kept === true ? (to.store ?? host.slots) : undefined;
  if (store === undefined) return supply(edge, host, SYNC);
  const kept = store[to.slot];
  if (kept !== undefined) return kept;
  try {
    return fill(to, host, SYNC, store);
  } catch (error) {
    throw failureAlong(edge, error);
  }
}

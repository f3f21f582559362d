/** How far a service has got. It only ever moves on, in the order of this list. */
export type ServiceState = 'created' | 'starting' | 'running' | 'draining' | 'stopping' | 'stopped';

/** Every state leads straight to `'stopped'` too, because a container can be disposed without a stop. */
const NEXT: Record<ServiceState, readonly ServiceState[]> = {
  created: ['starting', 'stopping', 'stopped'],
  starting: ['running', 'stopping', 'stopped'],
  running: ['draining', 'stopping', 'stopped'],
  draining: ['stopping', 'stopped'],
  stopping: ['stopped'],
  stopped: [],
};

export function leadsTo(from: ServiceState, to: ServiceState): boolean {
  return NEXT[from].includes(to);
}

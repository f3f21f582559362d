import type { FastifyReply } from 'fastify';
import type { ScopedRequest } from './scoped-request';

/**
 * Runs a Fastify handler with `scoped.run`, and allows for a handler that returns or awaits its reply.
 * A reply is a thenable that never settles if the client leaves first, so that handler would hold the scope for ever.
 */
export function runHandler(scoped: ScopedRequest, reply: FastifyReply, handler: () => unknown): unknown {
  let running = true;
  const release = (): void => {
    if (running) scoped.releaseAfterCaller();
    running = false;
  };
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called on the reply
  const { then } = reply;
  reply.then = (fulfilled, rejected) => {
    then.call(reply, fulfilled, rejected);
    // `await` and `return` pass both callbacks, whereas a mere listener usually passes one.
    if (running && rejected !== undefined && !reply.sent) scoped.onResponseEnd(() => reply.sent || release());
  };
  return scoped.run(handler, release);
}

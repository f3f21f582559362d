import { setImmediate } from 'node:timers';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { take } from '../../service/scopes/taken';
import { isStream } from './bodies';
import { nearestScope, newestMount } from './mounts';
import { watchNodeResponse } from './node-response';
import { ScopedRequest } from './scoped-request';

type Then = (this: FastifyReply, fulfilled: () => void, rejected?: (error: Error) => void) => void;
type Send = (this: FastifyReply, payload?: unknown) => FastifyReply;

/**
 * A Fastify request, and what Tenon has to know of its reply.
 *
 * A reply is a thenable, which code returns or awaits to wait for the response. In Fastify 5 it never settles if the
 * client leaves first, so that code would hold the scope for ever. Such waits are counted, and each one that outlasts
 * the response stands for a call that will never settle.
 */
export class ScopedFastifyRequest extends ScopedRequest<FastifyRequest, FastifyReply> {
  /** This identifies the callback that has the request: a hook until it calls `done`, or a handler until it sends. */
  callback: object | undefined = undefined;
  /** The reply's own `send`, on the first of a request's scopes. */
  ownSend: Send | undefined = undefined;

  private isSending = false;
  private waits = 0;
  private headBeforeSetup: string | undefined = undefined;

  protected connect(): void {
    const { request, response: reply } = this;
    if (!newestMount(request)) {
      // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called on the reply
      this.ownSend = reply.send;
      reply.send = send;
      reply.then = then;
    }
    watchNodeResponse(this, request.raw, reply.raw);
  }

  protected methodAndUrl(): string {
    return `${this.request.method} ${this.request.url}`;
  }

  protected override hasUntrackedCode(): boolean {
    return this.callback !== undefined;
  }

  override endResponse(clientLeft: boolean): void {
    if (clientLeft && !this.responseEnded) {
      // A callback is promised an open scope, whether or not it has asked for one yet.
      take(this.scope);
      // Fastify hears of it a little later, and then runs `onRequestAbort` or fails the upload.
      this.hold();
      setImmediate(() => this.release());
    }
    super.endResponse(clientLeft);
  }

  /** Fastify also aborts its own signal when a request's body has been read, so the reason matters. */
  abortOnTimeout(): void {
    const { signal } = this.request as { signal?: AbortSignal };
    const check = (): void => {
      const reason = signal!.reason as { code?: unknown } | undefined;
      if (reason?.code === 'FST_ERR_HANDLER_TIMEOUT') this.abort(reason);
    };
    if (signal?.aborted) check();
    else signal?.addEventListener('abort', check);
  }

  /** Notes that the callback no longer has the request, which a later one may have by now. */
  endCallback(callback: object): void {
    if (this.callback === callback) this.callback = undefined;
  }

  beginSetup(): void {
    this.headBeforeSetup = headOf(this.response);
  }

  /** A request that `setup` has refused goes no further, even if the reply is still on its way. */
  endSetup(done: () => void): void {
    this.headBeforeSetup = undefined;
    if (!this.isSending) done();
  }

  /**
   * Whether `setup` has the reply only as the result of a call such as `reply.header()`. Otherwise it means what it
   * does in a hook, that `setup` has answered or is about to, and the handler must not run.
   */
  hasOnlySetHeaders(): boolean {
    const { headBeforeSetup, response: reply } = this;
    if (headBeforeSetup === undefined || this.isSending || reply.statusCode >= 300) return false;
    return headOf(reply) !== headBeforeSetup;
  }

  noteSend(payload: unknown): void {
    this.isSending = true;
    this.callback = undefined;
    if (this.request.method === 'HEAD' && isStream(payload)) this.onResponseEnd(() => this.abort());
  }

  /** Counts a wait for the reply if a call may depend on it. The result notes that the wait is over. */
  noteWait(): () => void {
    let isWaiting = this.waits < this.pendingCalls;
    const stop = (): boolean => {
      const counted = isWaiting && this.waits > 0;
      isWaiting = false;
      if (counted) this.waits--;
      return counted;
    };
    if (!isWaiting) return stop;
    this.waits++;
    this.onResponseEnd(() => setImmediate(() => stop() && this.settleCall()));
    return stop;
  }

  protected override settleCall(): void {
    // A call that was given up on may settle after all, if it raced the reply against something else.
    if (this.pendingCalls === 0) return;
    super.settleCall();
    this.waits = Math.min(this.waits, this.pendingCalls);
  }
}

export function nearestFastifyScope(request: unknown): ScopedFastifyRequest {
  return nearestScope(request, 'register') as ScopedFastifyRequest;
}

function headOf(reply: FastifyReply): string {
  return JSON.stringify([reply.statusCode, reply.getHeaders()]);
}

/** Stands in for `reply.send`, which also runs the serializers and so needs the scope ambient. */
function send(this: FastifyReply, payload?: unknown): FastifyReply {
  let ownSend: Send | undefined;
  for (let mount = newestMount<unknown, ScopedFastifyRequest>(this.request); mount; mount = mount.previous) {
    mount.scoped.noteSend(payload);
    ({ ownSend } = mount.scoped);
  }
  nearestFastifyScope(this.request).run(() => void ownSend!.call(this, payload), undefined);
  return this;
}

/** Stands in for `reply.then`. */
function then(this: FastifyReply, fulfilled: () => void, rejected?: (error: Error) => void): void {
  const ownThen = (Object.getPrototypeOf(this) as { then: Then }).then;
  // `await` and `return` pass both callbacks, whereas a mere listener usually passes one.
  if (this.sent || rejected === undefined) return ownThen.call(this, fulfilled, rejected);
  const stops: (() => void)[] = [];
  for (let mount = newestMount<unknown, ScopedFastifyRequest>(this.request); mount; mount = mount.previous) {
    if (mount.scoped.hasOnlySetHeaders()) return fulfilled();
    stops.push(mount.scoped.noteWait());
  }
  const stop = (): void => stops.forEach((each) => each());
  ownThen.call(
    this,
    () => (stop(), fulfilled()),
    (error) => (stop(), rejected(error)),
  );
}

import type { Socket } from 'node:net';
import type { Request, Response } from 'express';
import { TenonError } from '../../decorators/error';
import { shared } from '../../decorators/shared';
import { InjectionToken } from '../../decorators/tokens';
import type { Container } from '../container';
import { BUILT_IN } from '../plan/built-in-tokens';
import type { RequestScope } from '../request-scope';
import { takeOwnership } from '../dispose/registration';
import { provideOnDemand } from '../resolve/provide';
import { CONTEXT } from '../resolve/base-resolver';
import { getOrAdd } from '../support/collections';
import { warn, withAmbient } from './storage';

function scopeToken<T>(name: string): InjectionToken<T> {
  return shared(`express.${name}`, () =>
    Object.assign(new InjectionToken<T>(name), { [BUILT_IN]: 'scope-value' }),
  );
}

/** The current request. It needs no binding. */
export const REQUEST: InjectionToken<Request> = scopeToken('Request');
/** The current response. It needs no binding. */
export const RESPONSE: InjectionToken<Response> = scopeToken('Response');
/** A signal that fires when the client leaves before the response is sent. It needs no binding. */
export const ABORT_SIGNAL: InjectionToken<AbortSignal> = scopeToken('AbortSignal');

const queues = new WeakMap<Socket, Set<() => void>>();

/** Pipelined responses have no socket until their turn, and get no event if the client leaves before. */
function queueOf(socket: Socket): Set<() => void> {
  return getOrAdd(queues, socket, () => {
    const queue = new Set<() => void>();
    socket.once('close', () => queue.forEach((close) => close()));
    return queue;
  });
}

/** One request's scope, which is disposed when the response has closed and nothing holds it any more. */
export class Exchange {
  readonly scope: RequestScope;

  /** The open response is the first hold. */
  private holds = 1;
  private watching = false;
  private closed = false;
  private ended = false;
  private abandoned = false;
  private controller: AbortController | undefined = undefined;

  constructor(
    container: Container,
    private readonly request: Request,
    private readonly response: Response,
    private readonly ambient: boolean,
    private readonly onDisposeError: (error: unknown, request: Request) => unknown = warn,
  ) {
    this.scope = container.createScope();
    const context = this.scope[CONTEXT];
    provideOnDemand(context, REQUEST, () => request);
    // A request is disposable, and stays Node's even when a factory gives it as `response.req`.
    provideOnDemand(context, RESPONSE, () => (takeOwnership(context, request), response));
    provideOnDemand(context, ABORT_SIGNAL, () => this.signal());
  }

  /** Starts to wait for the end of the response, which may have come already. */
  watch(): void {
    if (this.watching) return;
    this.watching = true;
    const { request, response } = this;
    const close = (): void => this.close();
    const own = response.socket;
    // Node takes a request's socket away when its body is abandoned.
    const socket: Socket | null = own ?? request.socket;
    if (response.closed || socket?.destroyed) return close();
    response.on('close', close);
    if (own || !socket) return;
    const queue = queueOf(socket).add(close);
    response.once('socket', () => queue.delete(close));
  }

  assertOpen(): void {
    if (!this.ended) return;
    const why = this.abandoned ? 'the client left' : 'the response was sent';
    throw new TenonError(
      'DISPOSED',
      `This request's scope has been disposed: ${why} before this handler was reached\n  To keep the scope open across async middleware, write that middleware with handle().`,
    );
  }

  enter<R>(work: () => R): R {
    return this.ambient ? withAmbient(this.scope, work) : work();
  }

  hold(): void {
    this.holds++;
  }

  release(): void {
    if (--this.holds > 0 || this.ended) return;
    this.ended = true;
    if (this.scope[CONTEXT].owner.closeIfIdle()) return;
    this.enter(() => {
      this.scope.dispose().catch(async (error: unknown) => {
        try {
          await this.onDisposeError(error, this.request);
        } catch (second) {
          warn(second);
        }
      });
    });
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    this.abandoned = !this.response.writableFinished;
    if (this.abandoned) this.enter(() => this.controller?.abort());
    this.release();
  }

  private signal(): AbortSignal {
    this.controller = new AbortController();
    if (this.abandoned) this.controller.abort();
    return this.controller.signal;
  }
}

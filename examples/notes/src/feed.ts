import { EventEmitter, on } from 'node:events';
import type { Note } from './store.ts';

/** The alias says which signal the feed needs. It fires when the service stops. */
export type Stopping = AbortSignal;

/** Tells its listeners of each new note, and keeps their connections alive while there is none. */
export class Feed {
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #stopping: AbortSignal;
  #timer: NodeJS.Timeout | undefined;

  constructor(stopping: Stopping) {
    this.#stopping = stopping;
  }

  startHeartbeat(): void {
    this.#timer = setInterval(() => this.#events.emit('line', ': heartbeat'), 15_000);
  }

  stopHeartbeat(): void {
    clearInterval(this.#timer);
  }

  publish({ author }: Note): void {
    this.#events.emit('line', `data: ${author} wrote a note`);
  }

  /** Ends when the listener leaves or the service stops. */
  async *listen(leaving: AbortSignal): AsyncGenerator<string> {
    const signal = AbortSignal.any([leaving, this.#stopping]);
    try {
      for await (const [line] of on(this.#events, 'line', { signal })) yield line as string;
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }
}

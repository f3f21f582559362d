import type { Clock } from './clock.ts';
import type { Feed } from './feed.ts';
import type { Note, NoteStore } from './store.ts';

export interface User {
  readonly name: string;
}

interface Dependencies {
  readonly user: User;
  readonly store: NoteStore;
  readonly clock: Clock;
  readonly feed: Feed;
}

/** The notes of the user who made the request. */
export class Notebook {
  readonly #deps: Dependencies;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  read(): Note[] {
    return this.#deps.store.by(this.#deps.user.name);
  }

  async write(text: string): Promise<Note> {
    const { user, store, clock, feed } = this.#deps;
    const note = { author: user.name, text, at: clock.now().toISOString() };
    await store.add(note);
    feed.publish(note);
    return note;
  }
}

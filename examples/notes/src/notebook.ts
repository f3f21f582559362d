import type { Clock } from './clock.js';
import type { Note, NoteStore } from './store.js';

export interface User {
  readonly name: string;
}

/** The notes of the user who made the request. */
export class Notebook {
  constructor(
    private readonly user: User,
    private readonly store: NoteStore,
    private readonly clock: Clock,
  ) {}

  read(): Note[] {
    return this.store.by(this.user.name);
  }

  async write(text: string): Promise<Note> {
    const note = { author: this.user.name, text, at: this.clock.now().toISOString() };
    await this.store.add(note);
    return note;
  }
}

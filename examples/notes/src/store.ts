import { open, type FileHandle } from 'node:fs/promises';
import type { Config } from './config.ts';

export interface Note {
  readonly author: string;
  readonly text: string;
  readonly at: string;
}

export interface NoteStore {
  add(note: Note): Promise<void>;
  by(author: string): Note[];
}

/** Keeps the notes in a file, one on each line. */
export class FileStore implements NoteStore {
  readonly #path: string;
  #file!: FileHandle;
  #notes: Note[] = [];

  constructor(path: Config['file']) {
    this.#path = path;
  }

  async open(): Promise<void> {
    this.#file = await open(this.#path, 'a+');
    const lines = (await this.#file.readFile('utf8')).split('\n').filter(Boolean);
    this.#notes = lines.map((line) => JSON.parse(line) as Note);
  }

  async add(note: Note): Promise<void> {
    await this.#file.appendFile(`${JSON.stringify(note)}\n`);
    this.#notes.push(note);
  }

  by(author: string): Note[] {
    return this.#notes.filter((note) => note.author === author);
  }

  async close(): Promise<void> {
    await this.#file.close();
    console.log('The store is closed.');
  }
}

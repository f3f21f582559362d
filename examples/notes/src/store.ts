import { open } from 'node:fs/promises';

export interface Note {
  readonly author: string;
  readonly text: string;
  readonly at: string;
}

export interface NoteStore extends AsyncDisposable {
  add(note: Note): Promise<void>;
  by(author: string): Note[];
}

/** The alias says which string `openStore` needs. */
export type NotesFile = string;

/** Keeps the notes in a file, one on each line. */
export async function openStore(path: NotesFile): Promise<NoteStore> {
  const file = await open(path, 'a+');
  const lines = (await file.readFile('utf8')).split('\n').filter(Boolean);
  const notes = lines.map((line) => JSON.parse(line) as Note);
  return {
    async add(note) {
      await file.appendFile(`${JSON.stringify(note)}\n`);
      notes.push(note);
    },
    by: (author) => notes.filter((note) => note.author === author),
    async [Symbol.asyncDispose]() {
      await file.close();
      console.log('The store is closed.');
    },
  };
}

import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Environment = Record<string, string | undefined>;

export interface Config {
  readonly port: number;
  /** The file that holds the notes. */
  readonly file: string;
}

export function readConfig({ PORT = '3000', NOTES_FILE }: Environment): Config {
  if (!/^\d+$/.test(PORT)) throw new Error(`PORT must be a number, but is "${PORT}"`);
  return { port: Number(PORT), file: NOTES_FILE ?? join(tmpdir(), 'notes.jsonl') };
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The fenced blocks of a page of the manual, in order. `page` is a path from the repository's root. */
export function blocksOf(page) {
  const markdown = readFileSync(join(import.meta.dirname, '../../..', page), 'utf8');
  return Array.from(markdown.matchAll(/^```(\w+).*\n([^]*?)^```$/gm), ([, language, code]) => ({
    language,
    code,
  }));
}

// Writes the recorded rows into the documents, between their markers.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from '../build.js';
import { chart } from './chart.js';
import { headline } from './headline.js';
import type { RecordedRow } from './record.js';
import { conditions, featuresTable, ownTable, peersTable, serversTable } from './tables.js';

const PAGE = 'docs/performance.md';

interface Section {
  file: string;
  name: string;
  text(rows: RecordedRow[]): string;
}

const SECTIONS: Section[] = [
  { file: 'README.md', name: 'figures', text: headline },
  { file: PAGE, name: 'conditions', text: conditions },
  { file: PAGE, name: 'peers', text: peersTable },
  { file: PAGE, name: 'features', text: featuresTable },
  { file: PAGE, name: 'servers', text: serversTable },
  { file: PAGE, name: 'other work', text: ownTable },
];

/** The file's text up to the section, and from its end. */
async function around({ file, name }: Section): Promise<[string, string]> {
  const [first, last] = [`<!-- ${name}: written by npm run bench -->`, `<!-- end of ${name} -->`];
  const text = await readFile(join(ROOT, file), 'utf8');
  const [start, end] = [text.indexOf(first), text.indexOf(last)];
  if (start < 0 || end < start) throw new Error(`${file} must hold ${first} and then ${last}`);
  return [text.slice(0, start) + first, text.slice(end)];
}

export const checkMarkers = (): Promise<unknown> => Promise.all(SECTIONS.map(around));

export async function publish(rows: RecordedRow[]): Promise<void> {
  for (const section of SECTIONS) {
    const [before, after] = await around(section);
    await writeFile(
      join(ROOT, section.file),
      [before, section.text(rows), after].filter(Boolean).join('\n\n'),
    );
  }
  await writeFile(join(ROOT, 'docs/performance.svg'), chart(rows));
}

import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { count, printable, shorten } from '../../errors/text';
import { shown } from '../command/project';
import type { Library } from './core/library';
import { marksIn } from './core/marks';
import type { FileResult } from './core/translate';
import type { Files } from './files';

export interface Summary {
  readonly library: Library | undefined;
  readonly files: readonly FileResult[];
  readonly isWritten: boolean;
  /** The files that use the library, and are outside the folders or not TypeScript. */
  readonly untouched: readonly string[];
  readonly install: readonly string[];
  readonly remove: readonly string[];
  /** The project's packages that are built on the library. */
  readonly dependents: readonly string[];
}

/** The time to find the shortest diff grows with the square of its length. */
const MAX_CHANGED_LINES = 1000;

/** Gives a unified diff, which `git apply` and `patch -p1` accept. */
export function diffOf({ path, before, after }: FileResult, files: Files): string {
  const [from, to] = [before, after].map((text) => files.withBom(path, text));
  // A tab ends a name that has spaces.
  const name = shown(path) + (shown(path).includes(' ') ? '\t' : '');
  const hunks = hunksOf(from, to, MAX_CHANGED_LINES) ?? wholeFileHunk(from, to);
  return `--- a/${name}\n+++ b/${name}\n${process.stdout.isTTY ? hunks.replace(/[^\t\r\n]+/g, printable) : hunks}`;
}

function hunksOf(from: string, to: string, maxEditLength: number): string | undefined {
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY, maxEditLength };
  const patch = createTwoFilesPatch('a', 'b', from, to, undefined, undefined, options);
  return patch?.slice(patch.indexOf('@@'));
}

/** Removes every old line, and then adds every new one. */
function wholeFileHunk(from: string, to: string): string {
  const [, oldRange, removed] = /^@@ (\S+).*\n([^]*)/.exec(hunksOf(from, '', Infinity)!)!;
  const [, newRange, added] = /^@@ \S+ (\S+).*\n([^]*)/.exec(hunksOf('', to, Infinity)!)!;
  return `@@ ${oldRange} ${newRange} @@\n${removed}${added}`;
}

export function summaryText(summary: Summary): string {
  const { library, files, isWritten, untouched, install, remove, dependents } = summary;
  const marks = files.flatMap(({ path, after, marks }) =>
    (isWritten ? marksIn(after) : marks).map(
      ({ line, column, advice }) => `${shown(path)}(${line},${column}): ${printable(advice)}`,
    ),
  );
  const changed = files.filter(({ before, after }) => before !== after).length;
  const translated = files.reduce((sum, file) => sum + file.translated, 0);
  const uses = files.reduce((sum, file) => sum + file.left, translated);

  const lines = marks.length > 0 ? [...marks, ''] : [];
  if (library && changed > 0) {
    const share = uses > 0 ? ` (${Math.floor((100 * translated) / uses)}%)` : '';
    lines.push(
      `${isWritten ? 'Translated' : 'Would translate'} ${translated} of ${count(uses, 'use')} of ${library.title}${share}, in ${count(changed, 'file')}.`,
    );
  } else
    lines.push(
      library ? 'There is nothing more to translate.' : 'No file imports inversify, tsyringe or typedi.',
    );
  if (marks.length > 0)
    lines.push(`Left to do by hand: ${count(marks.length, 'comment')} with TODO(tenon), listed above.`);
  if (untouched.length > 0)
    lines.push(
      `Not changed, although they use ${library!.title}: ${shorten(untouched.map(shown)).join(', ')}`,
      '  Name every folder in one run, such as: tenon migrate src test. JavaScript must be moved by hand.',
    );
  if (dependents.length > 0)
    lines.push(
      `Built on ${library!.title}, so replace what you use of them: ${dependents.map(printable).join(', ')}`,
    );
  if (install.length > 0) lines.push(`Install: npm install ${install.join(' ')}`);
  if (remove.length > 0)
    lines.push(
      `Remove${marks.length + untouched.length + dependents.length > 0 ? ', when nothing needs it' : ''}: npm uninstall ${remove.join(' ')}`,
    );
  if (changed > 0)
    lines.push(
      isWritten
        ? 'Next, run your formatter, the compiler, tenon check --strict and your tests.'
        : 'Nothing was written. Add --write to make these changes.',
    );
  return lines.join('\n');
}

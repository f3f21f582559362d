import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Container } from '../../../dist/index.js';
import { differences } from './tenon/differences.js';
import { equivalents } from './tenon/equivalents.js';
import type { Side } from './tenon/side.js';

type Run<C> = (container: C) => unknown;

const PAGES = ['inversify', 'tsyringe', 'typedi', 'by-hand']
  .map((name) => readFileSync(new URL(`../../../docs/migrating-${name}.md`, import.meta.url), 'utf8'))
  .join('\n');

/** The first cell of each row of the tables that compare a peer with Tenon. */
function rowsOf(peer: string) {
  const tables = PAGES.split('\n\n').filter((text) => text.startsWith(`| | ${peer} | Tenon |`));
  return [...tables.join('\n').matchAll(/^\| ([^|]+?) \|/gm)].map(([, cell]) => cell.replaceAll('`', ''));
}

/** Runs a peer's side of each row beside Tenon's. Each side gets a new container. */
export function compare<C>(
  peer: string,
  create: () => C,
  same: { [Row in keyof typeof equivalents]?: Run<C> },
  different: { [Row in keyof typeof differences]?: [result: unknown, run: Run<C>] },
) {
  describe(peer, () => {
    for (const [row, run] of Object.entries(same)) {
      test(`does the same as Tenon: ${row}`, async () => {
        const [expected, tenon]: Side = equivalents[row as keyof typeof same];
        assert.deepEqual(await run(create()), expected);
        assert.deepEqual(await tenon(new Container()), expected);
      });
    }
    for (const [row, [result, run]] of Object.entries(different)) {
      test(`differs from Tenon: ${row}`, async () => {
        const [expected, tenon]: Side = differences[row as keyof typeof different];
        assert.deepEqual(await run(create()), result);
        assert.deepEqual(await tenon(new Container()), expected);
        assert.notDeepEqual(result, expected);
      });
    }
    test('has a test for each row of the page', () => {
      assert.deepEqual(rowsOf(peer), [...Object.keys(same), ...Object.keys(different)]);
    });
  });
}

import { readFile, writeFile } from 'node:fs/promises';
import { contenders, regulars } from '../contender.js';
import { idiomsOf, jobs, type Job } from '../job.js';
import { chart } from './chart.js';
import type { RecordedRow } from './record.js';
import { format, labelOf, type Row } from './results.js';

const ROOT = new URL('../../../', import.meta.url);
const START = '<!-- results: written by npm run bench -->';
const END = '<!-- end of results -->';

function table(head: string[], lines: string[][]): string {
  if (lines.length === 0) return '';
  const align = head.map((_, i) => (i === 0 ? '---' : '--:'));
  return [head, align, ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function cell({ job, figures }: Row, name: string): string {
  if (!figures[name]) return '–';
  const { median, idiom } = figures[name];
  const chosen = idiomsOf(jobs[job], contenders[name]).length > 1 ? `<sup>${idiom[0]}</sup>` : '';
  return format(median, jobs[job].unit).replace(' ', '\u00a0') + chosen;
}

/** The row's own line, and then one for each variant, whose figure stands in the column that it shares. */
function linesOf(row: Row, columns: string[]): string[][] {
  const variants = Object.keys(row.figures).flatMap((name) => {
    const { variant } = contenders[name];
    return variant
      ? [[variant.row, ...columns.map((column) => (column === variant.of ? cell(row, name) : '–'))]]
      : [];
  });
  return [[labelOf(row), ...columns.map((name) => cell(row, name))], ...variants];
}

function tableOf(rows: Row[], columns: string[]): string {
  const labels = columns.map((name) => contenders[name].label);
  return table(
    ['Work', ...labels],
    rows.flatMap((row) => linesOf(row, columns)),
  );
}

function serversTable(rows: Row[]): string {
  const lines = rows.map((row) => {
    const beside = (name: string): string[] => [
      cell(row, name),
      `${Math.round((100 * row.figures.tenon.median) / row.figures[name].median)}%`,
    ];
    return [labelOf(row), cell(row, 'tenon'), ...beside('hand'), ...beside('hand-scopes')];
  });
  const rivals = ['hand', 'hand-scopes'].flatMap((name) => [contenders[name].label, "Tenon's share"]);
  return table(["A service's requests a second", 'Tenon', ...rivals], lines);
}

/** Gives the usual value of a condition, and names the rows that were measured under another. */
function condition(rows: RecordedRow[], of: (row: RecordedRow) => string): string {
  const [usual, ...others] = [...new Set(rows.map(of))]
    .map((value) => ({ value, labels: rows.filter((row) => of(row) === value).map(labelOf) }))
    .sort((a, b) => b.labels.length - a.labels.length);
  return [`${usual.value}.`, ...others.map(({ value, labels }) => `(${labels.join('; ')}: ${value}.)`)].join(
    ' ',
  );
}

function results(rows: RecordedRow[]): string[] {
  const within = (name: Job['table']): Row[] => rows.filter(({ job }) => jobs[job].table === name);
  const conditions = [
    condition(rows, ({ options }) => `Run with \`${options}\``),
    condition(rows, ({ machine }) => machine),
    `Node ${[...new Set(rows.map(({ node }) => node))].join(' and ')}.`,
    condition(rows, ({ packages }) => packages),
  ];
  return [
    tableOf(within('peers'), regulars),
    serversTable(within('servers')),
    tableOf(within('alone'), ['tenon']),
    conditions.join('\n'),
  ].filter(Boolean);
}

/** Rewrites what stands between the page's markers, and the chart. */
export async function publish(rows: RecordedRow[]): Promise<void> {
  const file = new URL('docs/performance.md', ROOT);
  const page = await readFile(file, 'utf8');
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`docs/performance.md must hold ${START} and then ${END}`);
  await writeFile(file, [page.slice(0, start) + START, ...results(rows), page.slice(end)].join('\n\n'));
  await writeFile(new URL('docs/performance.svg', ROOT), chart(rows));
}

// The tables of docs/performance.md. Each is empty until one of its rows has been measured.
import { contenders, featureContenders } from '../contender.js';
import { jobs, SCOPED_PEERS } from '../job.js';
import type { RecordedRow } from './record.js';
import { fastestPeer, format, majorOf, newestOfEach, rowsOf, times, type Row } from './results.js';

const NONE = '–';

function table(head: string[], lines: string[][]): string {
  if (lines.length === 0) return '';
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return [line(head), `|---|${'--:|'.repeat(head.length - 1)}`, ...lines.map(line)].join('\n');
}

const unbroken = (text: string): string => text.replace(' ', '\u00a0');

const cell = ({ job, figures }: Row, name: string): string =>
  figures[name] ? unbroken(format(figures[name].value, jobs[job].unit)) : NONE;

export function peersTable(rows: Row[]): string {
  const compared = rowsOf(rows, 'peers').filter(({ figures }) => figures.tenon && fastestPeer(figures));
  const newest = Math.max(...compared.map(majorOf));
  const lines = compared.map((row) => {
    const peer = fastestPeer(row.figures)!;
    return [
      majorOf(row) === newest ? jobs[row.job].label : `${jobs[row.job].label}, Node ${majorOf(row)}`,
      cell(row, 'tenon'),
      cell(row, 'hand'),
      `${contenders[peer].label}, ${cell(row, peer)}`,
      times(row, 'tenon', peer),
    ];
  });
  if (lines.length === 0) return '';
  const head = [`On Node ${newest}`, 'Tenon', 'By hand', 'Fastest peer', 'Ratio'];
  return `${table(head, lines)}\n\n![Each container's figure for each job](performance.svg)`;
}

export function featuresTable(rows: Row[]): string {
  const columns = rowsOf(rows, 'features');
  if (columns.length === 0) return '';
  return table(
    ['Added', ...columns.map((row) => `Node ${majorOf(row)}`)],
    featureContenders.map((name) => [
      contenders[name].label,
      ...columns.map((row) => times(row, name, 'tenon')),
    ]),
  );
}

export function serversTable(rows: Row[]): string {
  const micros = ({ figures }: Row, names: string[]): string => {
    const values = names.flatMap((name) => figures[name]?.value ?? []);
    return values.length > 0 ? (Math.min(...values) / 1000).toFixed(1) : NONE;
  };
  const columns = [['hand'], ['hand-scopes'], ['tenon'], SCOPED_PEERS, ['nest']];
  return table(
    ['µs (Node)', 'By hand', 'Middleware', 'Tenon', 'Fastest peer', 'NestJS', 'Ratio'],
    rowsOf(rows, 'servers').map((row) => [
      `${jobs[row.job].label} (${majorOf(row)})`,
      ...columns.map((names) => micros(row, names)),
      times(row, 'tenon', 'hand-scopes'),
    ]),
  );
}

export function ownTable(rows: Row[]): string {
  const lines = newestOfEach(rowsOf(rows, 'alone')).map((row) => {
    const beside = Object.keys(row.figures).filter((name) => name !== 'tenon');
    const others = beside.map((name) => `${contenders[name].label}: ${cell(row, name)}`).join('; ');
    return [jobs[row.job].label, cell(row, 'tenon'), others];
  });
  return table(['Work', 'Tenon', 'Compare'], lines);
}

/** Gives the usual value of a condition, and names the jobs that were measured under another. */
function condition(rows: RecordedRow[], of: (row: RecordedRow) => string): string {
  const [usual, ...others] = [...new Set(rows.map(of))]
    .map((value) => ({ value, names: rows.filter((row) => of(row) === value).map(({ job }) => job) }))
    .sort((a, b) => b.names.length - a.names.length);
  return [
    usual.value,
    ...others.map(({ value, names }) => `(${[...new Set(names)].join(', ')}: ${value})`),
  ].join(' ');
}

export function conditions(rows: RecordedRow[]): string {
  const command = condition(rows, ({ options }) => `\`npm run bench -- ${options}\``);
  const nodes = [...new Set(rows.map(({ node }) => node))].sort().join(' and ');
  return `Measured by ${command} on Node ${nodes}: ${condition(rows, ({ machine }) => machine)}.`;
}

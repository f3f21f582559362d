import { readFile, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { contenders } from '../contender.js';
import { idiomsOf, jobs } from '../job.js';
import { chart } from './chart.js';
import { format, type Results } from './results.js';
import { verdicts } from './targets.js';

const ROOT = new URL('../../../', import.meta.url);
const START = '<!-- results: written by npm run bench -->';
const END = '<!-- end of results -->';

const table = (head: string[], align: string[], rows: string[][]): string =>
  [head, align, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function figures(results: Results): string {
  const columns = Object.keys(contenders).filter((name) => !contenders[name].variant);
  const rowOf = (job: string, label: string, row: Results[string]): string[] => [
    label,
    ...columns.map((name) => {
      if (!row[name]) return '–';
      const { median, idiom } = row[name];
      const chosen = idiomsOf(jobs[job], contenders[name]).length > 1 ? `<sup>${idiom[0]}</sup>` : '';
      return format(median, jobs[job].unit).replace(' ', '\u00a0') + chosen;
    }),
  ];
  const rows = Object.entries(results).flatMap(([job, row]) => {
    const { label } = jobs[job];
    const extra = Object.entries(row).flatMap(([name, result]) => {
      const { variant } = contenders[name];
      return variant ? [rowOf(job, variant.row, { [variant.of]: result })] : [];
    });
    return [rowOf(job, label, row), ...extra];
  });
  const labels = columns.map((name) => contenders[name].label);
  return table(['Work', ...labels], ['---', ...columns.map(() => '--:')], rows);
}

function targets(results: Results): string {
  const rows = verdicts(results).map(({ job, target, measured, met }) => [
    jobs[job].label,
    target,
    measured,
    met ? 'met' : '**missed**',
  ]);
  return table(['Work', 'Target', 'Measured', 'Result'], ['---', '---', '---', '---'], rows);
}

async function conditions(rounds: number, ms: number): Promise<string> {
  const versionIn = async (folder: string): Promise<string> => {
    const { name, version } = JSON.parse(await readFile(new URL(`${folder}/package.json`, ROOT), 'utf8'));
    return `${name} ${version}`;
  };
  const peers = Object.values(contenders).filter(({ kind }) => kind === 'peer');
  const packages = new Set([
    ...peers.map((peer) => peer.package ?? peer.module),
    'express',
    'autocannon',
    'esbuild',
  ]);
  const versions = await Promise.all(
    ['.', ...[...packages].map((name) => `bench/node_modules/${name}`)].map(versionIn),
  );
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return [
    `Run with \`--rounds ${rounds} --ms ${ms}\`.`,
    `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${memory}, ${type()} ${process.arch}, Node ${process.versions.node}.`,
    `${versions.join(', ')}.`,
  ].join('\n');
}

/** Rewrites what stands between the page's markers, and the chart. */
export async function publish(results: Results, rounds: number, ms: number): Promise<void> {
  const file = new URL('docs/performance.md', ROOT);
  const page = await readFile(file, 'utf8');
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`docs/performance.md must hold ${START} and then ${END}`);
  const parts = [START, figures(results), await conditions(rounds, ms), targets(results)];
  await writeFile(file, `${page.slice(0, start)}${parts.join('\n\n')}\n\n${page.slice(end)}`);
  await writeFile(new URL('docs/performance.svg', ROOT), chart(results));
  console.log('\nWrote docs/performance.md and docs/performance.svg');
}

import { parseArgs } from 'node:util';
import { DEFAULT_MS, idiomsChosen, known, refuse, wholeNumber } from './choice.js';
import { contenders } from './contender.js';
import { jobs } from './job.js';
import { runScript } from './process.js';
import { publish } from './report/page.js';
import { format, type Result, type Results } from './report/results.js';
import { verdicts } from './report/targets.js';
import { median } from './timing.js';

const DEFAULT_ROUNDS = 5;

const USAGE = `Usage: npm run bench -- [options]

With no --jobs or --contenders, runs everything and rewrites docs/performance.md and docs/performance.svg.

  --jobs a,b        ${Object.keys(jobs).join(', ')}
  --contenders a,b  ${Object.keys(contenders).join(', ')}
                    name:idiom, such as awilix:classes, skips the trial of idioms
  --rounds n        processes for each contender and job (${DEFAULT_ROUNDS})
  --ms n            milliseconds to warm up, and again to measure (${DEFAULT_MS})
  --smoke           only check that every idiom gives right results

To profile: node --cpu-prof bench/dist/one.js <job> <contender>[:<idiom>] [ms]`;

interface Entrant {
  name: string;
  idioms: string[];
}

type Options = Partial<
  Record<'jobs' | 'contenders' | 'rounds' | 'ms', string> & Record<'smoke' | 'help', boolean>
>;

function options(): Options {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean' } as const;
  try {
    return parseArgs({
      options: { jobs: text, contenders: text, rounds: text, ms: text, smoke: flag, help: flag },
    }).values;
  } catch (error) {
    return refuse(`${(error as Error).message}\n\n${USAGE}`);
  }
}

const given = options();
const rounds = wholeNumber('--rounds', given.rounds ?? `${DEFAULT_ROUNDS}`, 1);
const ms = given.smoke ? 0 : wholeNumber('--ms', given.ms ?? `${DEFAULT_MS}`, 1);
const jobNames = given.jobs?.split(',').map((name) => known('job', name, Object.keys(jobs)));
const choices = given.contenders?.split(',') ?? Object.keys(contenders);

function entrantsOf(job: string): Entrant[] {
  return choices.flatMap((choice) => {
    const name = known('contender', choice.split(':')[0], Object.keys(contenders));
    const idioms = jobs[job].contenders.includes(name) ? idiomsChosen(jobs[job], choice) : [];
    return idioms.length > 0 ? [{ name, idioms }] : [];
  });
}

const measure = (job: string, name: string, idiom: string): Promise<number> =>
  runScript('one.js', [job, `${name}:${idiom}`, `${ms}`], contenders[name].nodeFlags);

/** Tries each idiom once. The winning figure is dropped, since the least of several is biased. */
async function bestIdiom(job: string, { name, idioms }: Entrant): Promise<string> {
  if (idioms.length === 1) return idioms[0];
  const figures: number[] = [];
  for (const idiom of idioms) figures.push(await measure(job, name, idiom));
  const tried = idioms.map((idiom, i) => `${idiom} ${format(figures[i], jobs[job].unit)}`);
  console.log(`  trying ${name}: ${tried.join(', ')}`);
  return idioms[figures.indexOf(Math.min(...figures))];
}

async function race(job: string, entrants: Entrant[]): Promise<Record<string, Result>> {
  const { label, unit, rounds: most = rounds } = jobs[job];
  console.log(`\n${job}: ${label}`);
  const lanes: { name: string; idiom: string; figures: number[] }[] = [];
  for (const entrant of entrants)
    lanes.push({ name: entrant.name, idiom: await bestIdiom(job, entrant), figures: [] });

  for (let round = 0; round < Math.min(rounds, most); round++) {
    // Back and forth, so that a machine that drifts favours nobody.
    for (const { name, idiom, figures } of round % 2 ? [...lanes].reverse() : lanes) {
      figures.push(await measure(job, name, idiom));
    }
  }

  const results: Record<string, Result> = {};
  for (const { name, idiom, figures } of lanes) {
    results[name] = { idiom, median: median(figures) };
    const range = `${format(Math.min(...figures), unit)} to ${format(Math.max(...figures), unit)}`;
    console.log(
      `  ${`${name}:${idiom}`.padEnd(26)}${format(median(figures), unit).padStart(10)}   (${range})`,
    );
  }
  return results;
}

async function smoke(job: string, entrants: Entrant[]): Promise<void> {
  for (const { name, idioms } of entrants)
    await Promise.all(idioms.map((idiom) => measure(job, name, idiom)));
  console.log(`${job}: right results from ${entrants.map(({ name }) => name).join(', ')}`);
}

async function main(): Promise<void> {
  const programme = (jobNames ?? Object.keys(jobs))
    .map((job) => ({ job, entrants: entrantsOf(job) }))
    .filter(({ entrants }) => entrants.length > 0);
  if (programme.length === 0) refuse('None of these contenders does any of these jobs.');

  const results: Results = {};
  for (const { job, entrants } of programme) {
    if (given.smoke) await smoke(job, entrants);
    else results[job] = await race(job, entrants);
  }
  if (given.smoke) return;

  console.log();
  for (const { job, target, measured, met } of verdicts(results)) {
    console.log(`${met ? 'met   ' : 'MISSED'} ${job}: ${target}: ${measured}`);
  }
  if (!given.jobs && !given.contenders) await publish(results, rounds, ms);
}

if (given.help) console.log(USAGE);
else {
  await main().catch((error: Error) => {
    // A failed process's message already holds its command and all that it wrote.
    console.error('cmd' in error ? error.message : error);
    process.exitCode = 1;
  });
}

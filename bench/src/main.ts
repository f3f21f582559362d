import { parseArgs } from 'node:util';
import { DEFAULT_MS, idiomsChosen, known, refuse, wholeNumber } from './choice.js';
import { contenders } from './contender.js';
import { jobs } from './job.js';
import { publish } from './report/page.js';
import { format, type Result, type Results } from './report/results.js';
import { verdicts } from './report/targets.js';
import { median } from './timing.js';
import { takeTurns } from './turns.js';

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

interface Lane {
  name: string;
  idiom: string;
}

const lanesOf = ({ name, idioms }: Entrant): Lane[] => idioms.map((idiom) => ({ name, idiom }));

const measure = (job: string, lanes: Lane[]): Promise<number[]> =>
  takeTurns(
    lanes.map(({ name, idiom }) => ({
      file: 'one.js',
      args: [job, `${name}:${idiom}`, `${ms}`],
      nodeFlags: contenders[name].nodeFlags,
    })),
  );

/** Each lane's figures, one for each round. */
async function measureRounds(job: string, lanes: Lane[], count: number): Promise<number[][]> {
  const figures = new Map(lanes.map((lane) => [lane, [] as number[]]));
  for (let round = 0; round < count; round++) {
    // Back and forth, so that a machine that drifts favours nobody.
    const order = round % 2 ? [...lanes].reverse() : lanes;
    (await measure(job, order)).forEach((figure, i) => figures.get(order[i])!.push(figure));
  }
  return [...figures.values()];
}

/** Tries each idiom. The winning figure is dropped, since the least of several is biased. */
async function bestLane(job: string, entrant: Entrant): Promise<Lane> {
  const lanes = lanesOf(entrant);
  if (lanes.length === 1) return lanes[0];
  const figures = (await measureRounds(job, lanes, jobs[job].once ? rounds : 1)).map(median);
  const tried = lanes.map(({ idiom }, i) => `${idiom} ${format(figures[i], jobs[job].unit)}`);
  console.log(`  trying ${entrant.name}: ${tried.join(', ')}`);
  return lanes[figures.indexOf(Math.min(...figures))];
}

async function race(job: string, entrants: Entrant[]): Promise<Record<string, Result>> {
  const { label, unit, once, rounds: most = rounds } = jobs[job];
  console.log(`\n${job}: ${label}`);
  const lanes: Lane[] = [];
  for (const entrant of entrants) lanes.push(await bestLane(job, entrant));
  const all = await measureRounds(job, lanes, once ? 3 * rounds : Math.min(rounds, most));

  const results: Record<string, Result> = {};
  for (const [i, { name, idiom }] of lanes.entries()) {
    const figures = all[i];
    results[name] = { idiom, median: median(figures) };
    const range = `${format(Math.min(...figures), unit)} to ${format(Math.max(...figures), unit)}`;
    console.log(
      `  ${`${name}:${idiom}`.padEnd(26)}${format(median(figures), unit).padStart(10)}   (${range})`,
    );
  }
  return results;
}

async function smoke(job: string, entrants: Entrant[]): Promise<void> {
  for (const entrant of entrants) await measure(job, lanesOf(entrant));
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
else await main();

import { parseArgs } from 'node:util';
import { DEFAULT_MS, idiomsChosen, known, nodeAt, refuse, wholeNumber } from './choice.js';
import { contenders } from './contender.js';
import { jobs } from './job.js';
import { run, smoke, type Entrant, type Race } from './race.js';
import { publish } from './report/page.js';
import { record } from './report/record.js';
import { labelOf } from './report/results.js';
import { verdicts } from './report/targets.js';

const DEFAULT_ROUNDS = 5;

const USAGE = `Usage: npm run bench -- [options]

With no --jobs or --contenders, runs everything and publishes it.

  --jobs a,b        ${Object.keys(jobs).join(', ')}
  --contenders a,b  ${Object.keys(contenders).join(', ')}
                    name:idiom, such as awilix:classes, skips the trial of idioms
  --rounds n        processes for each contender and job (${DEFAULT_ROUNDS} for most jobs)
  --ms n            milliseconds to warm up, and again to measure (${DEFAULT_MS})
  --node a,b        the Node binaries that run the servers, each with rows of its own (this one)
                    give absolute paths, or commands such as node
  --publish         replace these jobs' rows in bench/results.json, docs/performance.md and its chart
  --smoke           only check that every idiom gives right results

To profile: node --cpu-prof bench/dist/one.js <job> <contender>[:<idiom>] [ms]`;

type Options = Partial<
  Record<'jobs' | 'contenders' | 'rounds' | 'ms' | 'node', string> &
    Record<'publish' | 'smoke' | 'help', boolean>
>;

function options(): Options {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean' } as const;
  try {
    return parseArgs({
      options: {
        jobs: text,
        contenders: text,
        rounds: text,
        ms: text,
        node: text,
        publish: flag,
        smoke: flag,
        help: flag,
      },
    }).values;
  } catch (error) {
    return refuse(`${(error as Error).message}\n\n${USAGE}`);
  }
}

const given = options();
const givenRounds = given.rounds === undefined ? undefined : wholeNumber('--rounds', given.rounds, 1);
const ms = given.smoke ? 0 : wholeNumber('--ms', given.ms ?? `${DEFAULT_MS}`, 1);
const jobNames = given.jobs?.split(',').map((name) => known('job', name, Object.keys(jobs)));
const choices =
  given.contenders?.split(',') ?? Object.keys(contenders).filter((name) => !contenders[name].unpublished);
const thisNode = { execPath: process.execPath, version: process.versions.node };
const serverNodes = given.node?.split(',').map(nodeAt) ?? [thisNode];
const publishing = given.publish ?? !(given.jobs || given.contenders || given.smoke);
if (publishing && (given.contenders || given.smoke)) {
  refuse('A published row needs the figures of all its contenders. Leave out --contenders and --smoke.');
}

function entrantsOf(job: string): Entrant[] {
  return choices.flatMap((choice) => {
    const name = known('contender', choice.split(':')[0], Object.keys(contenders));
    const idioms = jobs[job].contenders.includes(name) ? idiomsChosen(jobs[job], choice) : [];
    return idioms.length > 0 ? [{ name, idioms }] : [];
  });
}

function racesOf(job: string): (Race & { node: string })[] {
  const entrants = entrantsOf(job);
  if (entrants.length === 0) return [];
  const rounds = givenRounds ?? jobs[job].rounds ?? DEFAULT_ROUNDS;
  const nodes = jobs[job].table === 'servers' ? serverNodes : [thisNode];
  return nodes.map(({ execPath, version }) => ({ job, entrants, rounds, ms, execPath, node: version }));
}

async function main(): Promise<void> {
  const races = (jobNames ?? Object.keys(jobs)).flatMap(racesOf);
  if (races.length === 0) refuse('None of these contenders does any of these jobs.');

  const summary: string[] = [];
  for (const race of races) {
    const { job, node, entrants } = race;
    if (given.smoke) {
      await smoke(race);
      console.log(`${labelOf(race)}: right results from ${entrants.map(({ name }) => name).join(', ')}`);
      continue;
    }
    console.log(`${job}: ${labelOf(race)}`);
    const start = performance.now();
    const row = { job, node, figures: await run(race) };
    console.log(`  took ${Math.round((performance.now() - start) / 1000)} s\n`);
    for (const { target, measured, met } of verdicts(row)) {
      summary.push(`${met ? 'met   ' : 'MISSED'} ${labelOf(row)}: ${target}: ${measured}`);
    }
    // Each row is published when it is ready, so a run that stops early keeps what it has measured.
    if (publishing) await publish(record(row, `--ms ${ms}${givenRounds ? ` --rounds ${givenRounds}` : ''}`));
  }
  if (publishing) summary.push('Wrote bench/results.json, docs/performance.md and docs/performance.svg');
  for (const line of summary) console.log(line);
}

if (given.help) console.log(USAGE);
else await main();

import { parseArgs } from 'node:util';
import { buildAt, DEFAULT_MS, idiomsChosen, known, nodeAt, refuse, wholeNumber } from './choice.js';
import { contenders } from './contender.js';
import { jobs } from './job.js';
import { run, smoke, type Entrant, type Race } from './race.js';
import { checkMarkers, publish } from './report/publish.js';
import { record } from './report/record.js';
import { format, majorOf, type Row } from './report/results.js';
import { isRival, verdicts } from './report/targets.js';

const DEFAULT_ROUNDS = 3;

const USAGE = `Usage: npm run bench -- [options]

With no --jobs, --contenders, --quick or --smoke, runs everything and publishes it.

  --jobs a,b        ${Object.keys(jobs).join(', ')}
  --contenders a,b  ${Object.keys(contenders).join(', ')}
                    name:idiom, such as awilix:classes, runs only that idiom
  --against folder  another build of Tenon, as a package folder, to run beside this one in every row
  --node a,b        the Node binaries to run each job on, as paths or commands (this one)
  --quick           only Tenon and what its targets compare it with, in fewer rounds
  --rounds n        processes for each contender and job (${DEFAULT_ROUNDS} for most jobs)
  --ms n            milliseconds to measure a loop; warm-ups and servers are in proportion (${DEFAULT_MS})
  --publish         replace these jobs' rows in bench/results.json, docs/performance.md, its chart and the README
  --smoke           only check that every idiom gives right results

To profile: node --cpu-prof bench/dist/one.js <job> <contender>[:<idiom>] [ms]`;

type Options = Partial<
  Record<'jobs' | 'contenders' | 'against' | 'rounds' | 'ms' | 'node', string> &
    Record<'quick' | 'publish' | 'smoke' | 'help', boolean>
>;

function options(): Options {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean' } as const;
  try {
    return parseArgs({
      options: {
        jobs: text,
        contenders: text,
        against: text,
        rounds: text,
        ms: text,
        node: text,
        quick: flag,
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
const against = given.against === undefined ? undefined : buildAt(given.against);
const nodes = (given.node?.split(',') ?? [process.execPath])
  .map(nodeAt)
  .sort((a, b) => majorOf(b) - majorOf(a));
const partial = given.contenders || given.quick || given.smoke;
const publishing = given.publish ?? !(given.jobs || partial);
if (publishing && partial) {
  refuse(
    'A published row needs the figures of all its contenders. Leave out --contenders, --quick and --smoke.',
  );
}

/** Whether a contender runs when `--contenders` is not given. */
function runsUnasked(job: string, name: string, onNewest: boolean): boolean {
  const { kind, unpublished, fast, options } = contenders[name];
  if (unpublished) return false;
  if (given.quick)
    return isRival(job, name) ? kind !== 'peer' || !!fast : kind === 'tenon' && options.jit !== false;
  // The page compares all the containers on the newest Node, and on the others only the fast ones, for a target.
  return onNewest || kind !== 'peer' || jobs[job].table !== 'peers' || (!!fast && isRival(job, name));
}

function entrantsOf(job: string, onNewest: boolean): Entrant[] {
  const choices =
    given.contenders?.split(',') ?? jobs[job].contenders.filter((name) => runsUnasked(job, name, onNewest));
  return choices.flatMap((choice) => {
    const name = known('contender', choice.split(':')[0], Object.keys(contenders));
    const idioms = jobs[job].contenders.includes(name) ? idiomsChosen(jobs[job], choice) : [];
    return idioms.length > 0 ? [{ name, idioms }] : [];
  });
}

function roundsOf(job: string): number {
  const { unit, table, once, rounds = DEFAULT_ROUNDS } = jobs[job];
  // A size does not depend on the machine's speed.
  if (unit === 'bytes') return 1;
  if (givenRounds) return givenRounds;
  if (!given.quick || once) return rounds;
  return table === 'servers' ? 1 : Math.min(rounds, DEFAULT_ROUNDS);
}

function racesOf(job: string): Race[] {
  return (jobs[job].oneNode ? nodes.slice(0, 1) : nodes)
    .map((node, i) => ({
      job,
      ...node,
      entrants: entrantsOf(job, i === 0),
      rounds: roundsOf(job),
      ms,
      against,
    }))
    .filter(({ entrants }) => entrants.length > 0);
}

function printFigures({ job, figures, other }: Row): void {
  const shown = (value: number): string => format(value, jobs[job].unit);
  for (const [name, { idiom, value }] of Object.entries(figures)) {
    const beside = other?.[name] ? `   the other build: ${shown(other[name].value)}` : '';
    console.log(`  ${`${name}:${idiom}`.padEnd(32)}${shown(value).padStart(10)}${beside}`);
  }
}

const secondsSince = (start: number): number => Math.round((performance.now() - start) / 1000);

async function main(): Promise<void> {
  const races = (jobNames ?? Object.keys(jobs)).flatMap(racesOf);
  if (races.length === 0) refuse('None of these contenders does any of these jobs.');
  if (publishing) await checkMarkers().catch((error: Error) => refuse(error.message));

  const summary: string[] = [];
  for (const race of races) {
    const title = `${race.job}, Node ${majorOf(race)}`;
    if (given.smoke) {
      await smoke(race);
      console.log(`${title}: right results from ${race.entrants.map(({ name }) => name).join(', ')}`);
      continue;
    }
    console.log(`${title}: ${jobs[race.job].label}`);
    const start = performance.now();
    const row = await run(race);
    printFigures(row);
    console.log(`  took ${secondsSince(start)} s\n`);
    for (const { outcome, text } of verdicts(row)) summary.push(`${outcome.padEnd(6)} ${title}: ${text}`);
    // Each row is published when it is ready, so a run that stops early keeps what it has measured.
    if (publishing) await publish(record(row, `--ms ${ms}${givenRounds ? ` --rounds ${givenRounds}` : ''}`));
  }
  if (publishing) summary.push('Wrote bench/results.json, docs/performance.md, its chart and README.md.');
  for (const line of [...summary, `Took ${secondsSince(0)} s in all.`]) console.log(line);
}

if (given.help) console.log(USAGE);
else await main();

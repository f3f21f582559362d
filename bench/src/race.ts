// Runs the processes of one job.
import { ROOT } from './build.js';
import { contenders } from './contender.js';
import { jobs } from './job.js';
import type { Figures, Row } from './report/results.js';
import { isRival } from './report/targets.js';
import { acrossRounds } from './statistics.js';
import { takeTurns } from './turns.js';

export interface Entrant {
  name: string;
  idioms: string[];
}

export interface Race {
  job: string;
  entrants: Entrant[];
  rounds: number;
  ms: number;
  /** The Node binary that runs the contenders, and its version. */
  execPath: string;
  node: string;
  /** The folder of another build, which runs beside each of Tenon's entrants. */
  against?: string;
}

/** One contender in one idiom, with its figure from each round so far. */
interface Lane {
  name: string;
  idiom: string;
  /** Set if the lane runs the other build. */
  build?: string;
  rounds: number[];
}

/** A peer that takes more than this many times the fastest peer's time cannot turn out to be the fastest. */
const CLOSE = 1.5;

/** Optimising on another thread makes the measured heap differ by some 200 kB from one run to the next. */
const STEADY_HEAP = ['--no-concurrent-recompilation'];

/** V8 shrinks the heap of a process that is idle, as each one is while the others warm up. */
const STAY_WARM = ['--no-memory-reducer'];

const kindOf = ({ name }: Lane): string => contenders[name].kind;

function lanesOf({ name, idioms }: Entrant, against?: string): Lane[] {
  const builds = against && contenders[name].kind === 'tenon' ? [undefined, against] : [undefined];
  return idioms.flatMap((idiom) => builds.map((build) => ({ name, idiom, build, rounds: [] })));
}

async function runRound({ job, ms, execPath }: Race, lanes: Lane[]): Promise<void> {
  const figures = await takeTurns(
    lanes.map(({ name, idiom, build = ROOT }) => ({
      file: 'one.js',
      args: [job, `${name}:${idiom}`, `${ms}`],
      execPath,
      nodeFlags: [
        ...(contenders[name].nodeFlags ?? []),
        ...(jobs[job].unit === 'bytes' ? STEADY_HEAP : STAY_WARM),
      ],
      env: { TENON_BUILD: build },
    })),
  );
  lanes.forEach(({ rounds }, i) => rounds.push(figures[i]));
}

/** Keeps each contender's fastest idiom. The other build keeps the same idiom as this one. */
function fastestIdioms(lanes: Lane[]): Lane[] {
  const ranked = lanes.filter(({ build }) => !build).sort((a, b) => a.rounds[0] - b.rounds[0]);
  return lanes.filter(({ name, idiom }) => ranked.find((lane) => lane.name === name)!.idiom === idiom);
}

/** The lanes that go on after the first round. The time goes to the figures that a verdict may rest on. */
function finalists(job: string, lanes: Lane[]): Lane[] {
  const { once, table } = jobs[job];
  if (once) return lanes;
  if (table === 'servers') return lanes.filter((lane) => kindOf(lane) === 'tenon' || isRival(job, lane.name));
  const fastest = Math.min(...lanes.filter((lane) => kindOf(lane) === 'peer').map(({ rounds }) => rounds[0]));
  return lanes.filter((lane) =>
    kindOf(lane) === 'peer'
      ? lane.rounds[0] <= CLOSE * fastest
      : kindOf(lane) === 'tenon' || table === 'alone',
  );
}

export async function run(race: Race): Promise<Row> {
  const all = race.entrants.flatMap((entrant) => lanesOf(entrant, race.against));
  await runRound(race, all);
  const lanes = fastestIdioms(all);
  const remaining = finalists(race.job, lanes);
  // Back and forth, so that a machine that drifts favours nobody.
  for (let round = 1; round < race.rounds; round++) await runRound(race, remaining.reverse().slice());

  const values = acrossRounds(lanes.map(({ rounds }) => rounds));
  const figures: Figures = {};
  const other: Figures = {};
  lanes.forEach(({ name, idiom, build, rounds }, i) => {
    (build ? other : figures)[name] = { idiom, value: values[i], rounds };
  });
  return { job: race.job, node: race.node, figures, other };
}

/** Runs every idiom once, for the checks that the job makes. */
export const smoke = (race: Race): Promise<void> =>
  runRound(
    race,
    race.entrants.flatMap((entrant) => lanesOf(entrant, race.against)),
  );

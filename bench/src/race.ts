// Runs the processes of one job.
import { contenders } from './contender.js';
import { jobs } from './job.js';
import { format, type Figures } from './report/results.js';
import { median } from './timing.js';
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
  /** The Node binary that runs the contenders. */
  execPath: string;
}

interface Lane {
  name: string;
  idiom: string;
}

/** How often each idiom is tried at a job that is timed once in each process. */
const TRIALS = 3;

/** Optimising on another thread makes the measured heap differ by some 200 kB from one run to the next. */
const STEADY_HEAP = ['--no-concurrent-recompilation'];

const lanesOf = ({ name, idioms }: Entrant): Lane[] => idioms.map((idiom) => ({ name, idiom }));

const measure = ({ job, ms, execPath }: Race, lanes: Lane[]): Promise<number[]> =>
  takeTurns(
    lanes.map(({ name, idiom }) => ({
      file: 'one.js',
      args: [job, `${name}:${idiom}`, `${ms}`],
      execPath,
      nodeFlags: [...(contenders[name].nodeFlags ?? []), ...(jobs[job].unit === 'bytes' ? STEADY_HEAP : [])],
    })),
  );

/** Each lane's figures, one for each round. */
async function measureRounds(race: Race, lanes: Lane[], count: number): Promise<number[][]> {
  const figures = new Map(lanes.map((lane) => [lane, [] as number[]]));
  for (let round = 0; round < count; round++) {
    // Back and forth, so that a machine that drifts favours nobody.
    const order = round % 2 ? [...lanes].reverse() : lanes;
    (await measure(race, order)).forEach((figure, i) => figures.get(order[i])!.push(figure));
  }
  return [...figures.values()];
}

/** Tries each idiom. The winning figure is dropped, since the least of several is biased. */
async function bestLane(race: Race, entrant: Entrant): Promise<Lane> {
  const { once, unit } = jobs[race.job];
  const lanes = lanesOf(entrant);
  if (lanes.length === 1) return lanes[0];
  const figures = (await measureRounds(race, lanes, once ? TRIALS : 1)).map(median);
  const tried = lanes.map(({ idiom }, i) => `${idiom} ${format(figures[i], unit)}`);
  console.log(`  trying ${entrant.name}: ${tried.join(', ')}`);
  return lanes[figures.indexOf(Math.min(...figures))];
}

export async function run(race: Race): Promise<Figures> {
  const { unit } = jobs[race.job];
  const lanes: Lane[] = [];
  for (const entrant of race.entrants) lanes.push(await bestLane(race, entrant));
  const all = await measureRounds(race, lanes, race.rounds);

  const results: Figures = {};
  for (const [i, { name, idiom }] of lanes.entries()) {
    const figures = all[i];
    results[name] = { idiom, median: median(figures) };
    const range = `${format(Math.min(...figures), unit)} to ${format(Math.max(...figures), unit)}`;
    console.log(
      `  ${`${name}:${idiom}`.padEnd(30)}${format(median(figures), unit).padStart(10)}   (${range})`,
    );
  }
  return results;
}

/** Runs every idiom once, for the checks that the job makes. Nothing is timed, so the entrants run side by side. */
export async function smoke(race: Race): Promise<void> {
  await Promise.all(race.entrants.map((entrant) => measure(race, lanesOf(entrant))));
}

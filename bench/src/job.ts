import { contenders, type Contender, type Idiom } from './contender.js';

/** What a job's process is given. */
export interface Trial {
  contender: Contender;
  idiom: Idiom;
  idiomName: string;
  /** How long to warm up, and then to measure. */
  ms: number;
}

export type Measure = (trial: Trial) => number | Promise<number>;

export interface Job {
  label: string;
  unit: 'ns' | 'bytes' | 'requests/s';
  /** The table of the page that shows it: beside the peers, with the servers, or among Tenon's own figures. */
  table: 'peers' | 'servers' | 'alone';
  /** The file in jobs/ that exports the job's `Measure`, and the name of the export. */
  measure: [file: string, name: string];
  contenders: string[];
  /** The idioms that can do the job or make a difference to it. By default, all but Tenon's `deps`. */
  idioms?(contender: Contender): string[];
  /** A limit, for a figure that hardly varies, has no target or takes long. */
  rounds?: number;
  /** Timed once in each process, so it takes three times the rounds. */
  once?: boolean;
}

const without = (names: string[], ...left: string[]): string[] =>
  names.filter((name) => !left.includes(name));

const all = Object.keys(contenders).filter((name) => !contenders[name].variant);
/** A peer that has decorators is compared in the idiom that uses them. Both of Tenon's idioms do. */
const decorated = ({ idioms, decorators }: Contender): string[] => (decorators ? ['classes'] : idioms);
const first = ({ idioms }: Contender): string[] => idioms.slice(0, 1);

const timed = (label: string, measure: Job['measure'], more?: Partial<Job>): Job => ({
  label,
  unit: 'ns',
  table: 'peers',
  measure,
  contenders: all,
  ...more,
});

export const jobs: Record<string, Job> = {
  service: timed("A service's request", ['service', 'sync'], { contenders: [...all, 'tenon-middleware'] }),
  'service-async': timed("A service's request, async factory", ['service', 'withAsyncFactory']),
  request: timed('Plain request', ['requests', 'plain']),
  singleton: timed('Cached singleton, of 128', ['resolving', 'singleton']),
  tree: timed('Tree of 31 transients', ['resolving', 'transients']),
  child: timed('Child with an override', ['resolving', 'child']),
  'child-varied': timed('Child, another override each time', ['resolving', 'variedChild'], {
    contenders: without(all, 'hand'),
  }),
  'cold-1000': timed('Cold start, 1,000 classes', ['start-up', 'cold1000'], {
    idioms: decorated,
    once: true,
  }),
  'cold-10000': timed('Cold start, 10,000 classes', ['start-up', 'cold10000'], {
    idioms: decorated,
    once: true,
    rounds: 7,
  }),
  'per-call': timed("Plain request's graph with no scope", ['requests', 'perCall'], {
    contenders: ['inversify', 'inversify-jit', 'tsyringe'],
    // A look-up starts a new call, which shares nothing with the one that made it.
    idioms: ({ idioms }) => without(idioms, 'lookups'),
    rounds: 3,
  }),
  heap: {
    label: 'Heap per open scope',
    unit: 'bytes',
    table: 'peers',
    measure: ['requests', 'heap'],
    contenders: all,
    rounds: 1,
  },
  size: {
    label: 'Bundle, minified and gzipped',
    unit: 'bytes',
    table: 'peers',
    measure: ['size', 'size'],
    contenders: without(all, 'tenon-no-jit', 'hand', 'inversify-jit'),
    idioms: first,
    rounds: 1,
  },
  http: {
    label: 'Express',
    unit: 'requests/s',
    table: 'servers',
    measure: ['http', 'throughput'],
    contenders: ['tenon', 'tenon-no-ambient', 'hand', 'hand-dictionaries'],
  },
  validate: timed('`validate`, 10,000 classes', ['validate', 'validate'], {
    table: 'alone',
    contenders: ['tenon'],
    once: true,
    rounds: 7,
  }),
};

export function idiomsOf(job: Job, contender: Contender): string[] {
  return job.idioms?.(contender) ?? without(contender.idioms, 'deps');
}

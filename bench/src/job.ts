import { regulars, type Contender, type Idiom } from './contender.js';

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
  /** The rounds to run when `--rounds` is not given, if they are not the usual number. */
  rounds?: number;
  /** Timed once in each process, so one trial cannot choose between idioms. */
  once?: boolean;
}

const without = (names: string[], ...left: string[]): string[] =>
  names.filter((name) => !left.includes(name));

/** A peer that has decorators is compared in the idiom that uses them. Both of Tenon's idioms do. */
const decorated = ({ idioms, decorators }: Contender): string[] => (decorators ? ['classes'] : idioms);
const first = ({ idioms }: Contender): string[] => idioms.slice(0, 1);

const timed = (label: string, measure: Job['measure'], more?: Partial<Job>): Job => ({
  label,
  unit: 'ns',
  table: 'peers',
  measure,
  contenders: regulars,
  ...more,
});

const alone = (label: string, measure: Job['measure'], more?: Partial<Job>): Job =>
  timed(label, measure, { table: 'alone', contenders: ['tenon'], ...more });

const generated = (label: string, name: string, more?: Partial<Job>): Job =>
  alone(`Generated wiring: ${label}`, ['generated', name], {
    contenders: ['tenon', 'wiring-by-hand'],
    ...more,
  });

const served = (label: string): Job => ({
  label,
  unit: 'requests/s',
  table: 'servers',
  measure: ['http', label.toLowerCase()],
  contenders: ['tenon', 'tenon-no-ambient', 'hand', 'hand-scopes'],
  rounds: 3,
});

export const jobs: Record<string, Job> = {
  service: timed("A service's request", ['service', 'sync'], {
    contenders: [...regulars, 'tenon-middleware'],
  }),
  'service-async': timed("A service's request, async factory", ['service', 'withAsyncFactory']),
  request: timed('Plain request', ['requests', 'plain']),
  singleton: timed('Cached singleton, of 128', ['resolving', 'singleton']),
  tree: timed('Tree of 31 transients', ['resolving', 'transients']),
  child: timed('Child with an override', ['resolving', 'child']),
  'child-varied': timed('Child, another override each time', ['resolving', 'variedChild'], {
    contenders: without(regulars, 'hand'),
  }),
  'cold-1000': timed('Cold start, 1,000 classes', ['start-up', 'cold1000'], {
    idioms: decorated,
    once: true,
    rounds: 15,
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
    contenders: regulars,
    rounds: 3,
  },
  size: {
    label: 'Bundle, minified and gzipped',
    unit: 'bytes',
    table: 'peers',
    measure: ['size', 'size'],
    contenders: without(regulars, 'tenon-no-jit', 'hand', 'inversify-jit'),
    idioms: first,
    rounds: 1,
  },
  express: served('Express'),
  fastify: served('Fastify'),
  hono: served('Hono'),
  koa: served('Koa'),
  'factory-of': alone('A call of a `factoryOf` function', ['arguments', 'call'], {
    contenders: ['tenon', 'tenon-through-child'],
  }),
  'factory-of-heap': alone('Heap growth over a million such calls', ['arguments', 'heap'], {
    unit: 'bytes',
    rounds: 1,
  }),
  tenants: alone('Time for one tenant, of 1,000', ['tenants', 'time'], {
    contenders: ['tenon', 'tenon-100-tenants'],
  }),
  'tenants-heap': alone('Heap for one tenant, of 1,000', ['tenants', 'heap'], {
    contenders: ['tenon', 'tenon-100-tenants'],
    unit: 'bytes',
    rounds: 1,
  }),
  validate: alone('`validate`, 10,000 classes', ['validate', 'validate'], { rounds: 7 }),
  'generated-request': generated('the plain request', 'plainRequest'),
  'generated-disposer': generated('the plain request, with a disposer', 'requestWithDisposer'),
  'generated-cold': generated('cold start, 1,000 classes', 'cold', { rounds: 15 }),
  'generated-size': generated("the request's program, minified and gzipped", 'size', {
    unit: 'bytes',
    rounds: 1,
  }),
  generate: alone('`tenon generate`, 1,000 providers', ['generated', 'generating'], {
    contenders: ['tenon', 'type-check', '1-provider', '10000-providers'],
    rounds: 3,
  }),
};

export function idiomsOf(job: Job, contender: Contender): string[] {
  return job.idioms?.(contender) ?? without(contender.idioms, 'deps');
}

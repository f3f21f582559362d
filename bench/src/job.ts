import { featureContenders, regulars, type Contender, type Idiom } from './contender.js';

/** What a job's process is given. */
export interface Trial {
  contender: Contender;
  idiom: Idiom;
  idiomName: string;
  /** How long to measure. The warm-up is in proportion, and 0 only checks the results. */
  ms: number;
}

export type Measure = (trial: Trial) => number | Promise<number>;

export interface Job {
  label: string;
  unit: 'ns' | 'bytes';
  /** The table of the page that shows it. `alone` is for Tenon's own figures. */
  table: 'peers' | 'features' | 'servers' | 'alone';
  /** The file in jobs/ that exports the job's `Measure`, and the name of the export. */
  measure: [file: string, name: string];
  contenders: string[];
  /** The idioms that can do the job or make a difference to it. By default, all but Tenon's `deps`. */
  idioms?(contender: Contender): string[];
  /** The rounds to run when `--rounds` is not given, if they are not the usual number. */
  rounds?: number;
  /** Timed once in each process, so every contender needs all the rounds. */
  once?: boolean;
  /** Runs only on the newest Node. */
  oneNode?: boolean;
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
  alone(`Generated ${label}`, ['generated', name], {
    contenders: ['tenon', 'wiring-by-hand'],
    ...more,
  });

/** A graph that is built once is never compiled, so the compilers' switches make no difference. */
const cold = (label: string, name: string, rounds: number): Job =>
  timed(label, ['start-up', name], {
    contenders: without(regulars, 'tenon-no-jit', 'inversify-jit'),
    idioms: decorated,
    once: true,
    rounds,
  });

/** The two peers that are fastest at a request, behind the hand-written scope middleware. */
export const SCOPED_PEERS = ['inferdi-scopes', 'async-injection-scopes'];

const served = (label: string, ...more: string[]): Job => ({
  label,
  unit: 'ns',
  table: 'servers',
  measure: ['http', label.toLowerCase()],
  contenders: ['tenon', 'tenon-no-ambient', 'hand', 'hand-scopes', ...SCOPED_PEERS, ...more],
  rounds: 2,
});

export const jobs: Record<string, Job> = {
  service: timed("Service's request", ['service', 'sync'], { rounds: 5 }),
  'service-async': timed('Async request', ['service', 'withAsyncFactory'], { rounds: 5 }),
  grown: timed('Grown request', ['service', 'grown'], { rounds: 5 }),
  features: timed("Service's request, with one feature added", ['features', 'added'], {
    table: 'features',
    contenders: ['tenon', ...featureContenders],
  }),
  request: timed('Plain request', ['requests', 'plain']),
  singleton: timed('Cached singleton', ['resolving', 'singleton']),
  tree: timed('31 transients', ['resolving', 'transients']),
  child: timed('Child, one override', ['resolving', 'child']),
  'child-varied': timed('Child, varying override', ['resolving', 'variedChild'], {
    contenders: without(regulars, 'hand'),
  }),
  'cold-1000': cold('Start, 1,000 classes', 'cold1000', 5),
  'cold-10000': cold('Start, 10,000 classes', 'cold10000', 3),
  'per-call': timed("Plain request's graph with no scope", ['requests', 'perCall'], {
    contenders: ['inversify', 'inversify-jit', 'tsyringe'],
    // A look-up starts a new call, which shares nothing with the one that made it.
    idioms: ({ idioms }) => without(idioms, 'lookups'),
    rounds: 1,
    oneNode: true,
  }),
  heap: {
    label: 'Heap per scope',
    unit: 'bytes',
    table: 'peers',
    measure: ['requests', 'heap'],
    contenders: regulars,
  },
  size: {
    label: 'Bundle, gzipped',
    unit: 'bytes',
    table: 'peers',
    measure: ['size', 'size'],
    contenders: without(regulars, 'tenon-no-jit', 'hand', 'inversify-jit'),
    idioms: first,
    oneNode: true,
  },
  express: served('Express', 'nest'),
  fastify: served('Fastify', 'nest'),
  hono: served('Hono'),
  koa: served('Koa'),
  'factory-of': alone('`factoryOf` call', ['arguments', 'call'], {
    contenders: ['tenon', 'tenon-through-child'],
  }),
  'factory-of-heap': alone('Heap growth over a million calls', ['arguments', 'heap'], {
    unit: 'bytes',
  }),
  tenants: alone('One tenant of 1,000', ['tenants', 'time'], {
    contenders: ['tenon', 'tenon-100-tenants'],
  }),
  'tenants-heap': alone('Heap for that tenant', ['tenants', 'heap'], {
    contenders: ['tenon', 'tenon-100-tenants'],
    unit: 'bytes',
  }),
  validate: alone('`validate`, 10,000 classes', ['validate', 'validate'], { once: true }),
  'generated-request': generated('plain request', 'plainRequest'),
  'generated-disposer': generated('request with disposer', 'requestWithDisposer'),
  'generated-cold': generated('start, 1,000 classes', 'cold', { once: true }),
  'generated-size': generated('bundle', 'size', {
    oneNode: true,
    unit: 'bytes',
  }),
  generate: alone('`tenon generate`, 1,000 providers', ['generated', 'generating'], {
    contenders: ['tenon', 'type-check', '1-provider', '10000-providers'],
    rounds: 1,
    oneNode: true,
  }),
};

export function idiomsOf(job: Job, contender: Contender): string[] {
  return job.idioms?.(contender) ?? without(contender.idioms, 'deps');
}

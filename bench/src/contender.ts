import type { Application, Instance, Service, Writer } from './application.js';

/** A container with an application bound in it. A process loads only one, so these calls are inlined. */
export interface Wired<Token = unknown, Scope = unknown> {
  tokenOf(service: Service): Token;
  resolve(token: Token): unknown;
  /** Builds the root in a child in which `leaf` is `fake`. */
  override(leaf: Service, fake: Instance): unknown;
  /** `awaited` is the async factory's result, for a container with no `resolveAsyncIn`. `close` disposes it. */
  open(value: Instance, awaited?: Instance): Scope;
  /** Gives the scope's root: the same one at every call. */
  resolveIn(scope: Scope): unknown;
  resolveAsyncIn?(scope: Scope): Promise<unknown>;
  close(scope: Scope): unknown;
}

/** One way to use a container. */
export interface Idiom extends Writer {
  /** Decorates and binds. */
  wire(application: Application): Wired;
  /** Builds the request graph with no scope, where a container can share instances within one call. */
  wirePerCall?(application: Application): (value: Instance) => unknown;
}

/** What each file in contenders/ exports. */
export interface ContenderModule {
  idiom(name: string, options: Contender['options']): Idiom;
}

/** What the search for cliffs adds to the service's request, one at a time. */
const FEATURES = {
  disposer: 'Second disposer',
  resolver: 'Factory with a resolver',
  lazy: 'Lazy proxy',
  wrapper: 'Wrapper',
  'factory-of': '`factoryOf`',
  tenant: "Tenant's container",
  'async-hook': 'Async hook',
  'async-disposer': 'Async disposer',
  collection: 'Collection of three',
  middleware: '`use` middleware',
};

export type FeatureName = keyof typeof FEATURES;

export interface Contender {
  label: string;
  kind: 'tenon' | 'hand' | 'peer';
  /** The file in contenders/. */
  module: string;
  idioms: string[];
  /** True for a peer whose `classes` idiom uses decorators. */
  decorators?: boolean;
  options: {
    jit?: boolean;
    feature?: FeatureName;
    ambient?: boolean;
    throughChild?: boolean;
    tenants?: number;
    byHand?: boolean;
    typeCheck?: boolean;
    providers?: number;
  };
  /** True for a peer that is ever the fastest at a request. A quick run has no others. */
  fast?: boolean;
  /** It runs only when `--contenders` names it, so the page never shows it. */
  unpublished?: boolean;
  nodeFlags?: string[];
}

const tenon = (label: string, options: Contender['options']): Contender => ({
  label,
  kind: 'tenon',
  module: 'tenon',
  idioms: ['classes', 'deps'],
  options,
});

/** It is compared with Tenon's tools, and runs none of Tenon's code. */
const baseline = (label: string, options: Contender['options']): Contender => ({
  ...tenon(label, options),
  kind: 'hand',
});

const peer = (module: string, idioms: string[], more?: Partial<Contender>): Contender => ({
  label: module,
  kind: 'peer',
  module,
  idioms,
  options: {},
  ...more,
});

const inversify = (label: string, jit: boolean): Contender =>
  peer('inversify', ['classes', 'factories', 'lookups'], { label, decorators: true, options: { jit } });

/** The contenders that do most jobs. */
const REGULARS: Record<string, Contender> = {
  tenon: tenon('Tenon', {}),
  'tenon-no-jit': tenon('Tenon, jit: false', { jit: false }),
  hand: { label: 'By hand', kind: 'hand', module: 'hand', idioms: ['new'], options: {} },
  inferdi: peer('inferdi', ['classes', 'lookups'], { label: 'InferDI', fast: true }),
  inversify: inversify('InversifyJS', false),
  'inversify-jit': inversify('InversifyJS, jitless: false', true),
  tsyringe: peer('tsyringe', ['classes', 'lookups'], { decorators: true }),
  awilix: peer('awilix', ['classes', 'factories', 'lookups']),
  // Its look-up recurses once for each binding, and 10,000 overflow the default stack.
  'typed-inject': peer('typed-inject', ['classes', 'factories'], { nodeFlags: ['--stack-size=4000'] }),
  'async-injection': peer('async-injection', ['classes', 'lookups'], { decorators: true, fast: true }),
};

const WITH_FEATURES: Record<string, Contender> = Object.fromEntries(
  Object.entries(FEATURES).map(([name, label]) => [
    `with-${name}`,
    tenon(label, { feature: name as FeatureName }),
  ]),
);

export const contenders: Record<string, Contender> = {
  ...REGULARS,
  ...WITH_FEATURES,
  'hand-scopes': { ...REGULARS.hand, label: 'Scope middleware', options: { ambient: true } },
  'inferdi-scopes': peer('inferdi', ['lookups'], { label: 'InferDI', options: { ambient: true } }),
  'async-injection-scopes': peer('async-injection', ['lookups'], { options: { ambient: true } }),
  nest: peer('nest', ['classes'], { label: 'NestJS' }),
  'tenon-no-ambient': { ...tenon('Tenon, ambient: false', { ambient: false }), unpublished: true },
  'tenon-through-child': tenon('Child container', { throughChild: true }),
  'tenon-100-tenants': tenon('One of 100', { tenants: 100 }),
  'wiring-by-hand': baseline('By hand', { byHand: true }),
  'type-check': baseline('`tsc`', { typeCheck: true }),
  '1-provider': tenon('1 provider', { providers: 1 }),
  '10000-providers': tenon('10,000 providers', { providers: 10_000 }),
};

export const regulars: string[] = Object.keys(REGULARS);
export const featureContenders: string[] = Object.keys(WITH_FEATURES);

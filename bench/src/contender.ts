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
  /** How many creations the middleware has seen, if there is one. */
  creations?(): number;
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
    middleware?: boolean;
    ambient?: boolean;
    throughChild?: boolean;
    tenants?: number;
    byHand?: boolean;
    typeCheck?: boolean;
    providers?: number;
  };
  /** For a variant that only some jobs have: the column that it shares, and the label of its own row. */
  variant?: { of: string; row: string };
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

const variant = (label: string, row: string, options: Contender['options']): Contender => ({
  ...tenon(label, options),
  variant: { of: 'tenon', row },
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

export const contenders: Record<string, Contender> = {
  tenon: tenon('Tenon', {}),
  'tenon-no-jit': tenon('Tenon, jit: false', { jit: false }),
  'tenon-middleware': variant('Tenon, one middleware', 'The same, under one `use` middleware', {
    middleware: true,
  }),
  'tenon-through-child': variant('Tenon, through a child', 'The same, through a child container', {
    throughChild: true,
  }),
  'tenon-100-tenants': variant('Tenon, 100 tenants', 'The same, of 100', { tenants: 100 }),
  'wiring-by-hand': variant('Wiring by hand', 'The same, by hand', { byHand: true }),
  'type-check': variant('tsc --noEmit', '`tsc --noEmit` on the same project', { typeCheck: true }),
  '1-provider': variant('One provider', '`tenon generate`, 1 provider', { providers: 1 }),
  '10000-providers': variant('10,000 providers', '`tenon generate`, 10,000 providers', { providers: 10_000 }),
  'tenon-no-ambient': {
    ...tenon('Tenon, ambient: false', { ambient: false }),
    unpublished: true,
  },
  hand: { label: 'By hand', kind: 'hand', module: 'hand', idioms: ['new'], options: {} },
  'hand-scopes': {
    label: 'By hand, with a scope middleware',
    kind: 'hand',
    module: 'hand',
    idioms: ['new'],
    options: { ambient: true },
    variant: { of: 'hand', row: 'The same, with a scope middleware' },
  },
  inferdi: peer('inferdi', ['classes', 'lookups'], { label: 'InferDI' }),
  inversify: inversify('InversifyJS', false),
  'inversify-jit': inversify('InversifyJS, jitless: false', true),
  tsyringe: peer('tsyringe', ['classes', 'lookups'], { decorators: true }),
  awilix: peer('awilix', ['classes', 'factories', 'lookups']),
  // Its look-up recurses once for each binding, and 10,000 overflow the default stack.
  'typed-inject': peer('typed-inject', ['classes', 'factories'], { nodeFlags: ['--stack-size=4000'] }),
  'async-injection': peer('async-injection', ['classes', 'lookups'], { decorators: true }),
};

/** The contenders that have a column on the page, and do most jobs. */
export const regulars: string[] = Object.keys(contenders).filter(
  (name) => !contenders[name].variant && !contenders[name].unpublished,
);

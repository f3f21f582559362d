/** The three ways to compile decorators. `folder` is the part of the application that each can compile. */
export const EMITTING = {
  name: 'legacy decorators with metadata',
  folder: 'legacy',
  options: { experimentalDecorators: true, emitDecoratorMetadata: true },
};
export const LEGACY = {
  name: 'legacy decorators',
  folder: 'legacy',
  options: { experimentalDecorators: true },
};
export const STANDARD = { name: 'standard decorators', folder: 'standard', options: {} };

const nodenext = { module: 'nodenext', moduleResolution: 'nodenext' };

/** The ways to find and load modules. `type` goes in package.json. */
export const ESM = { name: 'nodenext ESM', type: 'module', options: nodenext };
export const COMMONJS = { name: 'nodenext CommonJS', type: 'commonjs', options: nodenext };
export const BUNDLER = {
  name: 'bundler',
  type: 'module',
  options: { module: 'esnext', moduleResolution: 'bundler' },
};

/** A user's package.json and tsconfig.json: strict, with plain ES2022, no @types and skipLibCheck off. */
export function configFiles({ decorators, modules = ESM, include, ...options }) {
  const compilerOptions = {
    target: 'ES2022',
    lib: ['ES2022'],
    types: [],
    strict: true,
    skipLibCheck: false,
    rootDir: '.',
    outDir: 'out',
    ...decorators.options,
    ...modules.options,
    ...options,
  };
  return {
    'package.json': { type: modules.type },
    'tsconfig.json': { compilerOptions, include: include ?? ['*.ts', decorators.folder] },
  };
}

/** Every way to take one value from each list. */
export function combinations(lists) {
  return Object.entries(lists).reduce(
    (partial, [key, values]) => partial.flatMap((rest) => values.map((value) => ({ ...rest, [key]: value }))),
    [{}],
  );
}

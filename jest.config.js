import { entryPoints } from './entry-points.js';

const sources = Object.entries(entryPoints).map(([name, source]) => [
  name === 'index' ? '^tenon-di$' : `^tenon-di/${name}$`,
  `<rootDir>/${source}`,
]);

const project = (displayName, settings) => ({
  displayName,
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/test/tsconfig.json' }] },
  moduleNameMapper: { ...Object.fromEntries(sources), '^(\\.{1,2}/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/test/(toolchains|production|pictures|migration|recipes)/'],
  ...settings,
});

// These choose an engine for themselves or start other programs, so they run once.
const once = ['engine/paths', 'package', 'tools/cli', 'tools/generate'].map(
  (folder) => `<rootDir>/test/${folder}/`,
);

// These start a compiler or a service many times over, so they run only by name: `npm run test:slow`.
const slow = [
  'engine/paths/table',
  'package/(demo|examples|typed-types)',
  'tools/cli/cli',
  'tools/generate/(command|example|lifetime-class|projects|random)',
].map((name) => `/test/${name}\\.test\\.ts$`);

export default {
  // By default Jest leaves one core idle, which is half of a small machine.
  maxWorkers: '100%',
  // A time limit only ends a test that hangs. The default of five seconds fails sound ones on a busy machine.
  testTimeout: 120_000,
  projects: [
    project('interpreted', {
      testPathIgnorePatterns: once,
      setupFiles: ['<rootDir>/test/support/never-compile.ts'],
    }),
    project('compiled', {
      testPathIgnorePatterns: once,
      setupFiles: ['<rootDir>/test/support/always-compile.ts'],
    }),
    project('package', { roots: once, testPathIgnorePatterns: slow }),
    project('examples', { roots: ['<rootDir>/examples'] }),
    ...(process.argv.includes('slow') ? [project('slow', { testMatch: undefined, testRegex: slow })] : []),
  ],
  collectCoverageFrom: ['decorators/**/*.ts', 'src/**/*.ts'],
};

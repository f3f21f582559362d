import { entryPoints } from './entry-points.js';

const sources = Object.entries(entryPoints).map(([name, source]) => [
  name === 'index' ? '^tenon-di$' : `^tenon-di/${name}$`,
  `<rootDir>/${source}`,
]);

const project = (displayName, settings) => ({
  displayName,
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.json' }] },
  moduleNameMapper: { ...Object.fromEntries(sources), '^(\\.{1,2}/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/test/(toolchains|pictures|migration)/'],
  ...settings,
});

// What starts other programs does not depend on the engine, so it runs once.
const once = ['package', 'tools/cli', 'tools/generate'].map((folder) => `<rootDir>/test/${folder}/`);

export default {
  projects: [
    project('interpreted', {
      testPathIgnorePatterns: once,
      setupFiles: ['<rootDir>/test/support/never-compile.ts'],
    }),
    project('compiled', {
      testPathIgnorePatterns: once,
      setupFiles: ['<rootDir>/test/support/always-compile.ts'],
    }),
    project('package', { roots: once }),
    project('examples', { roots: ['<rootDir>/examples'] }),
  ],
  collectCoverageFrom: ['decorators/**/*.ts', 'src/**/*.ts'],
};

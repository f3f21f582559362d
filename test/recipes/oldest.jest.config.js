// Runs the tests of test/servers on the oldest major version of each framework that the manual supports.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import config from '../../jest.config.js';

const here = fileURLToPath(new URL('.', import.meta.url));
const [interpreted] = config.projects;
const oldest = { express: 'express4', fastify: 'fastify4', koa: 'koa2' };

export default {
  ...interpreted,
  displayName: 'oldest frameworks',
  rootDir: join(here, '../..'),
  roots: ['<rootDir>/test/servers'],
  testTimeout: config.testTimeout,
  modulePathIgnorePatterns: [],
  moduleNameMapper: {
    ...interpreted.moduleNameMapper,
    ...Object.fromEntries(
      Object.entries(oldest).map(([name, alias]) => [
        `^${name}(/package\\.json)?$`,
        join(here, 'node_modules', `${alias}$1`),
      ]),
    ),
  },
  globals: { FRAMEWORK_MAJORS: { express: 4, fastify: 4, koa: 2 } },
};

/**
 * Builds one class for a unit test, with a mock in place of each of its dependencies.
 * @module tenon-di/testing
 */
export type { Mocked, MockedFunction, MockFactory, MockOf } from './mock-types';
export { testUnit, type TestUnit, type TestUnitOptions } from './test-unit';

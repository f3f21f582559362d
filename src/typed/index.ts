/**
 * Wiring that the compiler checks, with no decorators.
 * @module tenon-di/typed
 */
export { layer, type KeyOptions, type Layer } from './layer';
export type { TypedContainer, TypedScope } from './typed-container';

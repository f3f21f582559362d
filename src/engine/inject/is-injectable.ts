import { metadataOf } from '../../../decorators/metadata';

/** Says whether a value is an `@Injectable` class, so that an application can bind the exports of a file. */
export function isInjectable(value: unknown): value is new (...args: never) => unknown {
  return typeof value === 'function' && metadataOf(value)?.injectable === true;
}

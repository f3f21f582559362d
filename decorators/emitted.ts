import * as polyfill from 'reflect-metadata/no-conflict';

type Key = string | symbol | undefined;

/** The part of the metadata API that Tenon uses. Small polyfills cannot list keys. */
interface MetadataApi {
  getOwnMetadata(kind: unknown, target: object, key?: Key): unknown;
  hasOwnMetadata(kind: unknown, target: object, key?: Key): boolean;
  defineMetadata(kind: unknown, value: unknown, target: object): void;
  getOwnMetadataKeys?(target: object): unknown[];
}

// Compilers record types through the global `Reflect`. A polyfill that came first is kept, with all it holds.
const cameFirst = !('getOwnMetadata' in Reflect);
if (cameFirst) {
  for (const [name, value] of Object.entries(polyfill)) {
    // A frozen `Reflect` refuses this without throwing. Compilers then record nothing.
    if (typeof value === 'function')
      Reflect.defineProperty(Reflect, name, { value, writable: true, configurable: true });
  }
}

// A local type keeps reflect-metadata's global declarations out of users' programs.
const own = polyfill as MetadataApi;
export const metadataApi: MetadataApi =
  'getOwnMetadata' in Reflect ? (Reflect as unknown as MetadataApi) : own;

type Emission = 'design:type' | 'design:paramtypes' | 'design:returntype';

/** What the compiler emitted under `emitDecoratorMetadata`, if anything. */
export function emitted(kind: Emission, target: object, key?: Key): unknown {
  return metadataApi.getOwnMetadata(kind, target, key) ?? displacedApi()?.getOwnMetadata(kind, target, key);
}

export function hasEmitted(kind: Emission, target: object, key: Key): boolean {
  return metadataApi.hasOwnMetadata(kind, target, key) || !!displacedApi()?.hasOwnMetadata(kind, target, key);
}

/** A polyfill that is loaded later may take the place of Tenon's, which still holds the earlier types. */
function displacedApi(): MetadataApi | undefined {
  return cameFirst && metadataApi.getOwnMetadata !== own.getOwnMetadata ? own : undefined;
}

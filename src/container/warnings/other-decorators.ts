// Reads what the decorators of other containers recorded on a class. The keys and shapes are those libraries' own.
import { createRequire } from 'node:module';
import { metadataApi } from '../../../decorators/emitted';
import type { Name } from '../../../decorators/named';
import type { Class } from '../../../decorators/tokens';
import { getOrAdd } from '../../support/collections';
import { isObject } from '../../support/objects';

/** What another library's decorators say of one parameter, field or method. */
export interface OtherDecorator {
  readonly library: string;
  /** A number is the index of a constructor parameter. */
  readonly place: number | string | symbol;
  readonly hook?: 'postConstruct' | 'preDestroy';
  /** This is left out if the library does not show what it would inject. */
  readonly wants?: {
    /** This is `undefined` if the library would use the emitted type. */
    readonly token: unknown;
    readonly name?: Name;
    readonly all: boolean;
    readonly optional: boolean;
  };
}

const INVERSIFY = 'InversifyJS';

const own = <T>(key: string, target: Class): T | undefined =>
  metadataApi.getOwnMetadata(key, target) as T | undefined;

/** Gives a function that lists the other libraries' decorators on a class itself, and not on its bases. */
export function otherDecorators(): (target: Class) => OtherDecorator[] {
  const typedi = typediHandlers();
  return (target) => [
    ...inversifyBefore7(target),
    ...inversifyFrom7(target),
    ...tsyringe(target),
    ...(typedi.get(target) ?? []),
  ];
}

/** Looks past InversifyJS's `LazyServiceIdentifier` and tsyringe's `delay`. */
function unwrapped(token: unknown): unknown {
  const { unwrap, wrap } = (typeof token === 'object' ? (token ?? {}) : {}) as Record<string, unknown>;
  const read = unwrap ?? wrap;
  try {
    return typeof read === 'function' ? read.call(token) : token;
  } catch {
    return token;
  }
}

interface Tag {
  readonly key: unknown;
  readonly value: unknown;
}

function inversifyBefore7(target: Class): OtherDecorator[] {
  const read = (key: string, isParameter: boolean): OtherDecorator[] => {
    const table = own<Record<string | symbol, Tag[]>>(key, target) ?? {};
    return Reflect.ownKeys(table).flatMap((place) => {
      const tags = new Map(table[place].map(({ key, value }) => [key, value]));
      if (tags.has('unmanaged')) return [];
      const token = unwrapped(tags.get('inject') ?? tags.get('multi_inject'));
      const wants = {
        token,
        name: tags.get('named') as Name,
        all: tags.has('multi_inject'),
        optional: tags.has('optional'),
      };
      return { library: INVERSIFY, place: isParameter ? Number(place) : place, wants };
    });
  };
  const hook = (key: string, name: OtherDecorator['hook']): OtherDecorator[] => {
    const tag = own<Tag>(key, target);
    return tag ? [{ library: INVERSIFY, place: tag.value as string, hook: name }] : [];
  };
  return [
    ...read('inversify:tagged', true),
    ...read('inversify:tagged_props', false),
    ...hook('post_construct', 'postConstruct'),
    ...hook('pre_destroy', 'preDestroy'),
  ];
}

interface Element {
  /** 0 injects every binding, 1 injects one, and 2 is `@unmanaged`. */
  readonly kind: number;
  readonly value?: unknown;
  readonly name?: Name;
  readonly optional?: boolean;
  readonly isFromTypescriptParamType?: boolean;
}

interface InversifyMetadata {
  readonly constructorArguments: readonly Element[];
  readonly properties: ReadonlyMap<string | symbol, Element>;
  readonly lifecycle: Readonly<Record<string, Iterable<string> | string | undefined>>;
}

function inversifyFrom7(target: Class): OtherDecorator[] {
  const metadata = own<InversifyMetadata>('@inversifyjs/core/classMetadataReflectKey', target);
  if (!metadata) return [];
  const { constructorArguments, properties, lifecycle } = metadata;
  const injections = [...constructorArguments.entries(), ...properties].flatMap(
    ([place, element]): OtherDecorator[] => {
      if (!element || element.kind === 2) return [];
      const { kind, value, name, optional = false, isFromTypescriptParamType } = element;
      if (isFromTypescriptParamType && name === undefined && !optional) return [];
      return [
        { library: INVERSIFY, place, wants: { token: unwrapped(value), name, all: kind === 0, optional } },
      ];
    },
  );
  // Early releases of version 7 allow one method for each hook.
  const hooks = (['postConstruct', 'preDestroy'] as const).flatMap((hook) =>
    [...(lifecycle[`${hook}MethodNames`] ?? []), lifecycle[`${hook}MethodName`] as string | undefined]
      .filter((place) => place !== undefined)
      .map((place) => ({ library: INVERSIFY, place, hook })),
  );
  return [...injections, ...hooks];
}

function tsyringe(target: Class): OtherDecorator[] {
  return Object.entries(own<Record<string, unknown>>('injectionTokens', target) ?? {}).map(
    ([index, given]) => {
      const { token, multiple, isOptional } = (
        typeof given === 'object' && given && 'token' in given ? given : { token: given }
      ) as Record<string, unknown>;
      return {
        library: 'tsyringe',
        place: Number(index),
        wants: { token: unwrapped(token), all: multiple === true, optional: isOptional === true },
      };
    },
  );
}

interface Handler {
  readonly object: object;
  readonly propertyName?: string;
  readonly index?: number;
}

/** TypeDI records nothing on a class. It keeps one list, which can be found if Node has loaded the library. */
function typediHandlers(): Map<unknown, OtherDecorator[]> {
  const byClass = new Map<unknown, OtherDecorator[]>();
  const { cache = {} } = createRequire(process.execPath);
  for (const path of Object.keys(cache).filter((each) => /typedi.*container(\.class)?\.js$/i.test(each))) {
    const { Container } = Object(cache[path]?.exports) as { Container?: { handlers?: Handler[] } };
    for (const { object, propertyName, index } of Container?.handlers ?? []) {
      const place = typeof index === 'number' ? index : propertyName;
      if (!isObject(object) || place === undefined) continue;
      const target = typeof object === 'function' ? object : object.constructor;
      getOrAdd(byClass, target, () => []).push({ library: 'TypeDI', place });
    }
  }
  return byClass;
}

import { all, forwardRef, getter, lazy, named, optional, type Dependency, type Token } from 'tenon-di';
import { Cache, Clock, Connection, container, HOST, KEY, Mailer, PORT, typeOf, USER } from './subjects.js';

const binder = container.bind('result');

binder.toFactory([Clock, Mailer, Connection, Cache<string>, PORT, USER], (...values) =>
  typeOf(values).is<[Clock, Mailer, Connection, Cache<string>, number, { name: string } | null]>(),
);

binder.toAsyncFactory([optional(PORT), optional(PORT, 80), optional(Clock, null)], async (...values) =>
  typeOf(values).is<[number | undefined, number, Clock | null]>(),
);

binder.toFactory(
  [lazy(Mailer), all(Mailer), getter(PORT), named(Mailer, 'bulk'), forwardRef(() => Clock)],
  (...values) => typeOf(values).is<[Mailer, Mailer[], () => number, Mailer, Clock]>(),
);

binder.toFactory(
  [
    getter(optional(PORT)),
    getter(all(HOST)),
    lazy(forwardRef(() => Clock)),
    optional(
      named(
        forwardRef(() => Clock),
        'utc',
      ),
    ),
  ],
  (...values) => typeOf(values).is<[() => number | undefined, () => string[], Clock, Clock | undefined]>(),
);

// A string or symbol fits any parameter, inside a marker too.
binder.toFactory(
  ['key', KEY, named('key', 'a'), optional('key'), lazy(KEY), all('key'), getter('key')],
  (_a: number, _b: Clock, _c: string, _d: Clock | undefined, _e: Clock, _f: Clock[], _g: () => Clock) => {},
);
// @ts-expect-error -- all() gives an array, whatever its token
binder.toFactory([all('key')], (_clock: Clock) => {});
// @ts-expect-error -- getter() gives a function, whatever its token
binder.toFactory([getter('key')], (_clock: Clock) => {});
// @ts-expect-error -- optional() may give undefined
binder.toFactory([optional(Clock)], (_clock: Clock) => {});

// Lists that are built at run time
declare const mailers: Token<Mailer>[];
declare const keys: string[];
declare const anything: readonly Dependency[];
binder.toFactory(mailers, (...values) => typeOf(values).is<Mailer[]>());
binder.toFactory([PORT, ...mailers], (...values) => typeOf(values).is<[number, ...Mailer[]]>());
binder.toFactory(
  keys.map((key) => named(PORT, key)),
  (...values) => typeOf(values).is<number[]>(),
);
binder.toFactory(keys, (...values: number[]) => values);
binder.toFactory(anything, (...values) => values);

declare const untyped: Token[];
binder.toFactory(untyped, (clock: Clock, port: number) => [clock, port]);
export function wrap<T>(token: Token<T>, use: (value: T) => void): void {
  binder.toFactory([token], (value) => use(value));
}

// A token that is only known as a Token<T> keeps its type.
declare const mailer: Token<Mailer>;
declare const dependency: Dependency<Mailer>;
binder.toFactory([mailer, dependency, lazy(mailer), named(mailer, 'bulk')], (...values) =>
  typeOf(values).is<[Mailer, Mailer, Mailer, Mailer]>(),
);

// @ts-expect-error -- no token
optional(80);
// @ts-expect-error -- a name is a string, a number or a symbol
named(PORT, true);
// @ts-expect-error -- forwardRef takes a function
forwardRef(PORT);
// @ts-expect-error -- which gives a token, not a marker
forwardRef(() => lazy(Clock));

import type TS from 'typescript';
import type { ErrorCode } from '../../../decorators/error';
import { shorten } from '../../errors/text';
import { isOfKind, type Absence, type DeclaredType, type Scope, type Vacancy } from './model';

/** What is wrong, followed by the lines that say how to fix it. */
export interface Explanation {
  readonly code: ErrorCode | 'UNUSED_PROVIDER' | 'DUPLICATE_INSTANCE' | `TS${number}`;
  /** True if the wiring can be generated, but is unlikely to be what was meant. */
  readonly isWarning?: boolean;
  readonly lines: readonly string[];
}

/** A mistake in a wiring, at the place in the source that is at fault. */
export interface Mistake extends Explanation {
  readonly file: TS.SourceFile;
  readonly start: number;
  readonly length: number;
}

export type Report = (node: TS.Node, explanation: Explanation) => void;

/** Keeps one of the mistakes that say the same at the same place. */
export function distinct(mistakes: readonly Mistake[]): Mistake[] {
  return [
    ...new Map(
      mistakes.map((each) => [[each.file.fileName, each.start, ...each.lines].join(), each]),
    ).values(),
  ];
}

const explain = (code: ErrorCode, ...lines: string[]): Explanation => ({ code, lines });
const invalid = (...lines: string[]): Explanation => explain('INVALID_BINDING', ...lines);
const chain = (names: readonly string[]): string => shorten(names).join(' -> ');

const USE_MODULE = 'Generate with --as module, which loads the wiring into a container.';
const WRITE_FACTORY = 'Write a function that creates it, and list Factory<typeof thatFunction>.';

export function missing(type: string, site: string, hints: readonly string[]): Explanation {
  return explain('MISSING_BINDING', `Nothing provides ${type}, which ${site} needs.`, ...hints);
}

export function howToProvide(type: string, isClass: boolean): string {
  return isClass
    ? `Add ${type} to providers or to inputs.`
    : `Add Bind<${type}, Implementation> or a Factory to providers, or add ${type} to inputs.`;
}

export function namesake(type: string, file: string): string {
  return `The ${type} of ${file} is provided, but it is another type. Types match by declaration, not by name.`;
}

export function providedAs(type: string, other: string): string {
  return `${type} is only provided as ${other}. Ask for ${other}, or provide ${type} too.`;
}

export function propertyOf(type: string, owner: string): string {
  return `${type} would be read from ${owner}, but nothing provides that either.`;
}

export function lacksProperties(type: string, properties: readonly string[]): string {
  return `${type} would be built from its properties, but nothing provides ${shorten(properties).join(', ')}.`;
}

/** `change` is a sentence that says which entry to write. */
export function nearest(provider: string, change: string): string {
  return `The nearest provider is ${provider}. ${change}`;
}

export function addEntry(entry: string): string {
  return `Add ${entry} to providers.`;
}

export function replaceEntry(old: string, entry: string): string {
  return `Write ${entry} in place of ${old}.`;
}

export function shareEntry(implementation: string, entry: string): string {
  return `Add ${entry} to providers, and list ${implementation} too, so that there is one instance.`;
}

export function declareResult(factory: string, given: string, type: string): string {
  return `It gives ${given}. Declare the return type of ${factory} as ${type}, or ask for ReturnType<typeof ${factory}>.`;
}

export function unusedProvider(provider: string, { kind, key, site }: Vacancy, change: string): Explanation {
  const isEmpty = key.providers.length === 0;
  const effect = {
    optional: `gets no ${key.name}`,
    list: isEmpty ? `gets an empty list of ${key.name}` : `gets a list of ${key.name} without it`,
    object: `gets a ${key.name} that is built from its properties`,
  }[kind];
  const lines = [`Nothing uses ${provider}, which would fit ${site}. That ${effect}.`, change];
  return { code: 'UNUSED_PROVIDER', isWarning: true, lines };
}

export function duplicateInstance(implementation: string, types: readonly string[]): Explanation {
  const lines = [
    `${implementation} is constructed ${types.length} times: for ${shorten(types).join(' and for ')}.`,
    `Add ${implementation} to providers, and these share one instance. For separate instances, write a Factory for each.`,
  ];
  return { code: 'DUPLICATE_INSTANCE', isWarning: true, lines };
}

export function mayBeAbsent(type: string, site: string, provider: string, absence: Absence): Explanation {
  return explain(
    'MISSING_BINDING',
    `${provider} may be ${absence}, but ${site} requires a ${type}.`,
    'Make the dependency optional, or make the value required.',
  );
}

export function lostAlias(type: string, site: string, aliases: readonly string[]): Explanation {
  return explain(
    'AMBIGUOUS_BINDING',
    `Tenon cannot tell whether ${site} means ${[type, ...aliases].join(' or ')}, which are one type to the compiler.`,
    `Give the class a constructor that names the type. Or: ${WRITE_FACTORY}`,
  );
}

export function sameInferredResult(type: string, site: string, factories: readonly string[]): Explanation {
  return explain(
    'AMBIGUOUS_BINDING',
    `${type}, which ${site} needs, is the inferred result of ${factories.length} factories: ${shorten(factories).join(', ')}.`,
    `Declare the return type of the one that is meant as ${type}.`,
  );
}

function unresolvedModule(module: string): string {
  return `It comes from the module '${module}', which cannot be resolved to types. Install or build that package or its types, or correct the path.`;
}

export function unknownBase(name: string, base: string, module: string | undefined): Explanation {
  return explain(
    'METADATA',
    `${name} inherits its constructor from ${base}, whose type is not known.`,
    module ? unresolvedModule(module) : `Give ${name} a constructor of its own. Or: ${WRITE_FACTORY}`,
  );
}

export function unknownHook(name: string, known: readonly string[]): Explanation {
  return invalid(`Hooks has no member ${name}.`, `Its members are ${known.join(', ')}.`);
}

export function noSuchMethod(type: string, method: string): Explanation {
  return invalid(
    `${type} has no method ${method} that can be called without arguments.`,
    'Correct the name in Hooks.',
  );
}

export function hooksOnShared(entry: string, owner: string): Explanation {
  return invalid(
    `${entry} makes no instance of its own, so it cannot have Hooks.`,
    `Put the hooks on ${owner}.`,
  );
}

export function enclosedWrapper(): Explanation {
  return invalid(
    'A wrapper is a class or a Factory, with no lifetime and no Hooks of its own.',
    'Write it as Wrap<Mailer, RetryingMailer>, and enclose the provider that it wraps.',
  );
}

export function wrapsNothing(wrapper: string, type: string): Explanation {
  return invalid(
    `${wrapper} has no parameter of type ${type}, so it cannot wrap one.`,
    `Add one, or list Bind<${type}, ${wrapper}>.`,
  );
}

export function indirectWrapper(wrapper: string, type: string): Explanation {
  return invalid(
    `${wrapper} cannot take the ${type} that it wraps in this way.`,
    `Give it a plain parameter of type ${type}.`,
  );
}

export function notAToken(type: string): Explanation {
  return invalid(
    `FromToken needs a named token, but got ${type}.`,
    'Write it as FromToken<AbortSignal, typeof STOP_SIGNAL>.',
  );
}

export function optionalPromise(type: string, site: string): Explanation {
  return invalid(
    `A container cannot pass ${type} to ${site}, because it is only sometimes a promise.`,
    'Take the whole object instead.',
  );
}

export function ambiguous(type: string, site: string, providers: readonly string[]): Explanation {
  return explain(
    'AMBIGUOUS_BINDING',
    `${type} has ${providers.length} providers, but ${site} needs one: ${shorten(providers).join(', ')}.`,
    `Keep one, take them all as ${type}[], or tell them apart with aliases such as: type Primary = ${type}`,
  );
}

export function circular(names: readonly string[]): Explanation {
  return explain(
    'CIRCULAR_DEPENDENCY',
    `${names[0]} depends on itself: ${chain(names)}.`,
    'Move what these share into a class of its own, or make one link a getter, () => T, and call it after start-up.',
  );
}

export function captive(names: readonly string[]): Explanation {
  return explain(
    'CAPTIVE_DEPENDENCY',
    `The singleton ${names[0]} would keep the shorter-lived ${names.at(-1)} for good: ${chain(names)}.`,
    `Enclose its provider in PerRequest<...>, or pass the ${names.at(-1)} to the method that needs it.`,
  );
}

export function serviceHook(name: string, scope: Scope): Explanation {
  return invalid(
    `${name} has a start or stop hook, but its lifetime is '${scope}'.`,
    'Make it a singleton, or use init and dispose in Hooks, or @PostConstruct and @PreDestroy.',
  );
}

export function tooDeep(name: string): Explanation {
  return explain(
    'TOO_DEEP',
    `The chain of dependencies that starts at ${name} is too deep.`,
    'Cut the chain with a getter, () => T.',
  );
}

export function getterWithoutScope(singleton: string, type: string): Explanation {
  return explain(
    'NO_SCOPE',
    `The singleton ${singleton} would read request data through ${type}, but a generated application has no ambient scope.`,
    `Enclose its provider in PerRequest<...>. Or: ${USE_MODULE}`,
  );
}

export function asyncGetter(type: string, site: string): Explanation {
  return explain(
    'ASYNC_DEPENDENCY',
    `${type} is created asynchronously, so the getter in ${site} cannot return it.`,
    `Take the ${type} itself, or make it a singleton.`,
  );
}

/** Explains why a type can be neither provided nor asked for. */
export function unmatchable(type: DeclaredType, site: string): Explanation {
  if (isOfKind(type, 'unresolved'))
    return explain(
      'METADATA',
      `The type ${type.text} of ${site} cannot be found.`,
      type.module ? unresolvedModule(type.module) : 'Import or declare it.',
    );
  const headline = isOfKind(type, 'primitive')
    ? `The type of ${site} is a bare ${type.text}, which does not say which value is meant.`
    : `The type of ${site} is ${type.text}, which has no declaration to match.`;
  if (/^(any|unknown|void|never|undefined|null)$/.test(type.text))
    return explain(
      'METADATA',
      headline,
      'Declare its type as a class, an interface or an alias, or list a Factory that passes the value.',
    );
  const word = /^\S+ (\p{L}[\p{L}\p{N}]*)/u.exec(site)?.[1] ?? 'name';
  const alias = word[0].toUpperCase() + word.slice(1);
  return explain(
    'METADATA',
    headline,
    `Declare an alias, and use it both where the value is provided and where it is needed: type ${alias} = ${type.text}`,
  );
}

export function endlessType(name: string): Explanation {
  return explain('TOO_DEEP', `${name} refers to itself without end.`, 'Remove the recursion from the type.');
}

export function notImportable(name: string, isOwn: boolean): Explanation {
  return invalid(
    `${name} is not exported, so the generated file cannot import it.`,
    isOwn
      ? 'Export it from the file that declares it.'
      : 'Import it in the wiring file from a module that exports it as a value, or create it in a Factory.',
  );
}

export function notAProvider({ kind, text }: DeclaredType): Explanation {
  return invalid(
    `${text} is not a class, so it cannot be constructed.`,
    kind === 'typeof'
      ? `List a function as Factory<${text}>, and a class without typeof.`
      : `List a class, Bind<${text}, Implementation> or Factory<typeof create>.`,
  );
}

export function notATuple(): Explanation {
  return invalid('providers must be a tuple.', 'Write it as providers: [Orders, Bind<Mailer, SmtpMailer>].');
}

export function notAFunction(type: string): Explanation {
  return invalid(`Factory needs a named function, but got ${type}.`, 'Write it as Factory<typeof connect>.');
}

export function notAssignable(implementation: string, type: string, example: string): Explanation {
  return invalid(
    `${implementation} is not assignable to ${type}.`,
    `Write the interface first and its class second: ${example}.`,
  );
}

export function twoLifetimes(): Explanation {
  return invalid('This provider is given two lifetimes.', 'Enclose it in PerRequest or in Transient, once.');
}

export function abstractClass(name: string): Explanation {
  return invalid(`${name} is abstract, so it cannot be constructed.`, `List Bind<${name}, Subclass>.`);
}

export function hiddenConstructor(name: string): Explanation {
  return invalid(
    `The constructor of ${name} is private or protected.`,
    `Make it public. Or: ${WRITE_FACTORY}`,
  );
}

export function overloaded(name: string): Explanation {
  return invalid(`${name} has several signatures, so its dependencies are not clear.`, WRITE_FACTORY);
}

export function typeArgumentsNeeded(name: string): Explanation {
  return invalid(`${name} is generic, and needs its type arguments.`, `Write them out, as in ${name}<User>.`);
}

export function restParameter(site: string): Explanation {
  return invalid(`The rest ${site} cannot be injected.`, 'Take an array instead.');
}

export function needsContainer(what: string): Explanation {
  return invalid(`${what} needs a container, and a generated application has none.`, USE_MODULE);
}

export function unreadable(what: string, example: string): Explanation {
  return explain(
    'METADATA',
    `${what} cannot be read without running the program.`,
    `Write it as ${example}.`,
  );
}

export function hookParameter(site: string): Explanation {
  return explain(
    'METADATA',
    `A container cannot tell the type of ${site}.`,
    'Move it to the constructor, or name its token with @Inject.',
  );
}

export function reservedName(name: string): Explanation {
  return invalid(`The name ${name} is already taken in the generated code.`, 'Choose another name.');
}

export function getterExport(name: string): Explanation {
  return invalid(`The export ${name} is a getter.`, 'Export the type that it returns.');
}

export function genericWiring(name: string): Explanation {
  return invalid(
    `The wiring ${name} has type parameters.`,
    'Remove them. A tuple of providers may be generic.',
  );
}

export function unknownSection(name: string, known: readonly string[]): Explanation {
  return invalid(`A wiring has no member ${name}.`, `Its members are ${known.join(', ')}.`);
}

export function optionalSection(name: string): Explanation {
  return invalid(`${name} is declared as optional.`, 'Remove the question mark, or put it on its members.');
}

/** For a problem of the validator that has no wording of its own here. */
export function refused(code: ErrorCode, names: readonly string[]): Explanation {
  return explain(code, `A container refuses this chain of dependencies: ${chain(names)}.`);
}

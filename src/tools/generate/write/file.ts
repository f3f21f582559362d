import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import {
  isOfKind,
  targetsOf,
  type Code,
  type Compiler,
  type Dependency,
  type Provider,
  type Reference,
  type WiringModel,
} from '../model';
import { unimportable } from '../read/context';
import type { Origin, OriginFinder } from '../read/origins';
import type { Symbols } from '../read/symbols';
import { access, list, paragraphs, propertyName, quote } from '../syntax';
import { GLOBALS, Names } from './names';

interface Import {
  readonly name: string;
  readonly local: string;
  isValue: boolean;
}

/** The file that is being written: its names, its imports and its exports, in the module syntax that it needs. */
export class OutputFile {
  readonly names = new Names();
  /** True where the compiler forbids `import` and `export` statements, as in CommonJS under `verbatimModuleSyntax`. */
  private readonly usesRequire: boolean;
  private readonly hasDefaultInterop: boolean;
  private readonly imports = new Map<string, Map<string, Import>>();
  private readonly globals = new Set(GLOBALS);
  private readonly exported: string[] = [];

  constructor(
    readonly symbols: Symbols,
    private readonly origins: OriginFinder,
    wiringFile: TS.SourceFile,
  ) {
    const { ts } = symbols;
    const options = symbols.program.getCompilerOptions();
    const isCommonJs = emitsCommonJs(ts, options, wiringFile);
    const isNode = /^Node/.test(ts.ModuleKind[options.module ?? 0]);
    this.usesRequire = isCommonJs && options.verbatimModuleSyntax === true;
    this.hasDefaultInterop =
      !isCommonJs || (options.esModuleInterop ?? (isNode || parseInt(ts.version) >= 6));
  }

  /** Writes the code, and imports the names in it. */
  print(code: Code): string {
    return code.map((part) => (typeof part === 'string' ? part : this.refer(part))).join('');
  }

  canPrint(code: Code | undefined): code is Code {
    return code !== undefined && unimportable(this.origins, code).length === 0;
  }

  /** A member of one of the wiring's sections, as a type: `Shop['exports']['orders']`. */
  sectionType(wiring: WiringModel, ...path: string[]): string {
    return this.refer(wiring.reference) + path.map((name) => `[${quote(name)}]`).join('');
  }

  /** The class, function or token of a provider. */
  sourceOf({ source }: Provider): string {
    return isOfKind(source, 'named') || isOfKind(source, 'typeof') ? this.print(source.value!) : '';
  }

  /** The type that a provider gives. One that is not exported is named by way of its provider. */
  typeOf(wiring: WiringModel, provider: Provider): string {
    const { kind, key, name, source, absences, dependencies, derivation, wraps } = provider;
    const inner = (): string => this.typeOfDependency(wiring, dependencies[0]);
    if (derivation?.kind === 'fallback') return `NonNullable<${inner()}> | ${derivation.value}`;
    if (this.canPrint(key.type.code)) return [this.print(key.type.code), ...absences].join(' | ');
    const exported = wiring.exports.find(
      ({ dependency }) => dependency.key === key && !dependency.isOmittable,
    );
    if (exported && absences.length === 0)
      return (
        this.sectionType(wiring, 'exports', exported.name) + (exported.dependency.isList ? '[number]' : '')
      );
    if (derivation?.kind === 'property') return `(${inner()})[${quote(derivation.name)}]`;
    if (derivation?.kind === 'promise') return `Promise<${inner()}>`;
    if (kind === 'alias') return inner();
    // Nothing can name this type, and the wiring has made sure that each side fits it.
    if (kind === 'token' || wraps || key.providers.some((each) => each.wraps)) return 'any';
    if (kind === 'factory') return `Awaited<ReturnType<${this.print(source!.code!)}>>`;
    if (kind === 'class') return this.print(source!.code!);
    return this.sectionType(wiring, kind === 'input' ? 'inputs' : 'scopeInputs', name);
  }

  typeOfDependency(wiring: WiringModel, dependency: Dependency): string {
    const types = new Set(targetsOf(dependency).map((target) => this.typeOf(wiring, target)));
    const type =
      [...types].join(' | ') || (dependency.isList ? 'never' : (dependency.fallback ?? 'undefined'));
    const value = dependency.isList ? `(${type})[]` : type;
    return dependency.isGetter ? `() => ${value}` : value;
  }

  /** The parameter that takes a wiring's inputs. It may be left out if every input may. */
  inputsParameter(wiring: WiringModel, kind: 'input' | 'scope-input', isUsed: boolean): string {
    const inputs = wiring.providers.filter((provider) => provider.kind === kind);
    const type =
      inputs.length > 0
        ? this.sectionType(wiring, kind === 'input' ? 'inputs' : 'scopeInputs')
        : 'Record<string, never>';
    return `${isUsed ? '' : '_'}inputs: ${type}${inputs.every((input) => input.mayBeLeftOut) ? ' = {}' : ''}`;
  }

  fromTenon(name: string, isValue: boolean): string {
    return this.importFrom({ specifier: 'tenon-di', name, members: [], isTypeOnly: false }, name, isValue);
  }

  /** The keyword that exports a declaration, if the file's syntax has one. Give the name of a value. */
  exporting(valueName?: string): string {
    if (valueName) this.exported.push(valueName);
    return this.usesRequire ? '' : 'export ';
  }

  finish(header: string, body: string): string {
    const imports = [...this.imports]
      .sort(([a], [b]) => this.origins.rankOf(a) - this.origins.rankOf(b) || compare(a, b))
      .flatMap(([specifier, names]) => this.statementsFor(quote(specifier), [...names.values()]));
    return `${paragraphs(header, imports, body, this.usesRequire ? `${list('export = { ', this.exported, ' }')};` : '')}\n`;
  }

  private refer({ symbol, name, isValue }: Reference): string {
    const origin = this.origins.find(symbol)!;
    return this.importFrom(origin, name, isValue) + origin.members.map(access).join('');
  }

  private importFrom(origin: Origin, declaredName: string, isValue: boolean): string {
    const { specifier, members } = origin;
    if (specifier === undefined) {
      if (!this.names.has(origin.name)) this.globals.add(this.names.take(origin.name));
      return this.globals.has(origin.name) ? origin.name : `globalThis.${origin.name}`;
    }
    const name =
      this.usesRequire || (origin.name === 'default' && origin.isWholeModule) ? 'export=' : origin.name;
    const isWhole = origin.name === 'export=' || origin.isWholeModule === true;
    const isUnnamed = name === 'export=' || name === 'default';
    const moduleName = specifier
      .replace(/\.[cm]?[jt]sx?$/, '')
      .split(/[/:]/)
      .at(-1)!;
    const wanted = !isUnnamed
      ? name
      : members.length > 0 || (this.usesRequire && !isWhole)
        ? moduleName
        : declaredName;
    const names = getOrAdd(this.imports, specifier, () => new Map<string, Import>());
    const entry = getOrAdd(names, name, () => ({ name, local: this.names.take(wanted), isValue }));
    entry.isValue ||= isValue;
    return entry.local + (this.usesRequire && !isWhole ? access(origin.name) : '');
  }

  private statementsFor(from: string, imports: readonly Import[]): string[] {
    const keyword = (isValue: boolean): string => (isValue ? 'import' : 'import type');
    const unnamed = imports.filter(({ name }) => name === 'default' || name === 'export=');
    const named = imports.filter((each) => !unnamed.includes(each)).sort((a, b) => compare(a.name, b.name));
    const hasValue = named.some(({ isValue }) => isValue);
    const specifiers = named.map(
      ({ name, local, isValue }) =>
        `${hasValue && !isValue ? 'type ' : ''}${name === local ? '' : `${propertyName(name)} as `}${local}`,
    );
    return [
      ...unnamed.map(({ name, local, isValue }) =>
        name === 'export=' && (this.usesRequire || !this.hasDefaultInterop)
          ? `${keyword(isValue)} ${local} = require(${from});`
          : `${keyword(isValue)} ${local} from ${from};`,
      ),
      ...(named.length > 0 ? [`${list(`${keyword(hasValue)} { `, specifiers, ' }')} from ${from};`] : []),
    ];
  }
}

function emitsCommonJs(ts: Compiler, options: TS.CompilerOptions, file: TS.SourceFile): boolean {
  if (/\.[cm]ts$/.test(file.fileName))
    return file.fileName.endsWith('.cts') && options.module !== ts.ModuleKind.Preserve;
  if (/^Node/.test(ts.ModuleKind[options.module ?? 0]))
    return file.impliedNodeFormat !== ts.ModuleKind.ESNext;
  return options.module === ts.ModuleKind.CommonJS;
}

/** Compares by code unit, because the order of a locale differs between machines. */
function compare(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

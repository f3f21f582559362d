import { posix } from 'node:path';
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import type { Code } from '../model';
import { specifiersOf, type Symbols } from './symbols';

/** How the generated file can name a declaration. */
export interface Origin {
  /** Absent for a global. */
  readonly specifier: string | undefined;
  /** The name of the export or global. `export=` is the whole of a CommonJS module. */
  readonly name: string;
  /** The way from there to the declaration, through namespaces. */
  readonly members: readonly string[];
  readonly isTypeOnly: boolean;
  /** True for a default import that stands for the whole of a CommonJS module. */
  readonly isWholeModule?: boolean;
}

type Origins = Map<string, Origin>;

const SOURCE_EXTENSION = /(?:\.d)?\.([cm]?)[jt]s(x?)$/;
const MAX_NAMESPACES = 3;

/** What one file's imports lead to. */
interface Imports {
  /** What the file names in an import, or can name through the import of a whole module. */
  readonly named: Origins;
  /** Everything that the imported modules export. */
  readonly reachable: Origins;
}

/**
 * Finds out how to import a declaration into a file beside the wiring. The specifier is the one that the user's code
 * has, because another way to the same file may load modules in another order, or skip a choice that is made at run
 * time. The file that declares it is the last resort.
 */
export class OriginFinder {
  private readonly exportsByFile = new Map<TS.SourceFile, Origins>();
  private readonly exportsByModule = new Map<TS.Symbol, Origins>();
  private readonly importsByFile = new Map<TS.SourceFile, Imports>();
  private readonly users = new Map<string, TS.SourceFile>();
  private readonly ownSpecifiers = new Map<string, number>();
  private readonly packageFolders = new Map<string, string>();
  private readonly referencedFiles: ReadonlySet<string>;
  private readonly extensionStyle: 'none' | 'js' | 'ts';
  private imported: Origins | undefined;

  constructor(
    private readonly symbols: Symbols,
    private readonly wiringFile: TS.SourceFile,
  ) {
    const references = symbols.program.getResolvedProjectReferences() ?? [];
    this.referencedFiles = new Set(references.flatMap((each) => each?.commandLine.fileNames ?? []));
    this.extensionStyle = this.chooseExtensionStyle();
  }

  /** Notes the file that lists or first asks for the names in the code, so that its imports count. */
  noteUse(code: Code, file: TS.SourceFile): void {
    if (!this.isOwn(file)) return;
    for (const part of code)
      if (typeof part !== 'string') getOrAdd(this.users, this.symbols.idOf(part.symbol), () => file);
  }

  find(symbol: TS.Symbol): Origin | undefined {
    let typeOnly: Origin | undefined;
    for (const origin of this.candidates(symbol)) {
      if (origin && !origin.isTypeOnly) return origin;
      typeOnly ??= origin;
    }
    return typeOnly;
  }

  /** Orders the imports of the output: other packages first, and then the project's modules as the wiring has them. */
  rankOf(specifier: string): number {
    return this.ownSpecifiers.get(specifier) ?? (specifier.startsWith('.') ? this.ownSpecifiers.size : -1);
  }

  /** The ways to the symbol, best first. */
  private *candidates(symbol: TS.Symbol): Generator<Origin | undefined> {
    const declaration = symbol.declarations?.[0];
    if (!declaration) return;
    const file = declaration.getSourceFile();
    const id = this.symbols.idOf(symbol);
    const inWiring = this.importsOf(this.wiringFile);
    if (file === this.wiringFile) yield this.exportsOf(file).get(id);
    yield this.globalOrigin(symbol, declaration);
    const user = this.users.get(id);
    const written = user && this.importsOf(user).named.get(id);
    // A relative path may lead inside a barrel that the wiring imports, and the barrel has to load first.
    if (!written?.specifier!.startsWith('.')) yield written;
    yield inWiring.named.get(id);
    yield inWiring.reachable.get(id);
    yield written;
    if (this.isOwn(file)) yield this.exportsOf(file).get(id);
    yield (this.imported ??= this.importsOfProject()).get(id);
    if (!this.isInstalled(file)) yield this.exportsOf(file).get(id);
  }

  /** Whether the file belongs to the wiring's own project and package. */
  isOwn(file: TS.SourceFile): boolean {
    if (file === this.wiringFile) return true;
    if (this.isInstalled(file) || this.referencedFiles.has(file.fileName)) return false;
    return (
      this.packageOf(posix.dirname(file.fileName)) === this.packageOf(posix.dirname(this.wiringFile.fileName))
    );
  }

  private isInstalled(file: TS.SourceFile): boolean {
    const { program } = this.symbols;
    return program.isSourceFileFromExternalLibrary(file) || program.isSourceFileDefaultLibrary(file);
  }

  private packageOf(folder: string): string {
    return getOrAdd(this.packageFolders, folder, () => {
      const parent = posix.dirname(folder);
      const isRoot = parent === folder || this.symbols.ts.sys.fileExists(`${folder}/package.json`);
      return isRoot ? folder : this.packageOf(parent);
    });
  }

  private globalOrigin(symbol: TS.Symbol, declaration: TS.Node): Origin | undefined {
    const { ts } = this.symbols;
    const path = [symbol.name];
    for (let node = declaration.parent; node; node = node.parent) {
      const isGlobal = ts.isSourceFile(node)
        ? !ts.isExternalModule(node)
        : ts.isModuleDeclaration(node) && (node.flags & ts.NodeFlags.GlobalAugmentation) !== 0;
      if (isGlobal) return { specifier: undefined, name: path[0], members: path.slice(1), isTypeOnly: false };
      if (ts.isFunctionLike(node) || (ts.isModuleDeclaration(node) && !ts.isIdentifier(node.name))) break;
      if (ts.isModuleDeclaration(node) || ts.isEnumDeclaration(node)) path.unshift(node.name.text);
    }
    return undefined;
  }

  private exportsOf(file: TS.SourceFile): Origins {
    return getOrAdd(this.exportsByFile, file, () => {
      const module = this.symbols.checker.getSymbolAtLocation(file);
      const origins: Origins = new Map();
      if (module) addAll(origins, this.exportsOfModule(module), this.specifierOf(file.fileName));
      return origins;
    });
  }

  /** Everything that the project's imports of other packages can reach. */
  private importsOfProject(): Origins {
    const { ts, checker, program } = this.symbols;
    const files = program
      .getSourceFiles()
      .filter((file) => this.isOwn(file) && !/\.gen\.[cm]?ts$/.test(file.fileName))
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    const origins: Origins = new Map();
    const seen = new Set<TS.Symbol>();
    for (const literal of files.flatMap(specifiersOf)) {
      const module = checker.getSymbolAtLocation(literal);
      const source = module?.declarations?.find(ts.isSourceFile);
      if (!module || seen.has(module) || (source && this.isOwn(source))) continue;
      seen.add(module);
      addAll(origins, this.reachedBy(literal, module), this.rewritten(literal, source));
    }
    return origins;
  }

  private importsOf(file: TS.SourceFile): Imports {
    return getOrAdd(this.importsByFile, file, () => {
      const { ts, checker } = this.symbols;
      const named: Origins = new Map();
      const wholes: Origins = new Map();
      const reachable: Origins = new Map();
      for (const literal of specifiersOf(file)) {
        const module = checker.getSymbolAtLocation(literal);
        const source = module?.declarations?.find(ts.isSourceFile);
        if (!module || /\.gen\.[cm]?ts$/.test(source?.fileName ?? '')) continue;
        const specifier = this.rewritten(literal, source);
        if (file === this.wiringFile && source && !source.isDeclarationFile && this.isOwn(source))
          getOrAdd(this.ownSpecifiers, specifier, () => this.ownSpecifiers.size);
        const reached = this.reachedBy(literal, module);
        addAll(reachable, reached, specifier);
        const clause = ts.isImportDeclaration(literal.parent) ? literal.parent.importClause : undefined;
        if (!clause?.namedBindings || !ts.isNamedImports(clause.namedBindings)) {
          addAll(wholes, reached, specifier);
          continue;
        }
        const names = new Set(
          clause.namedBindings.elements.map(({ propertyName, name }) => (propertyName ?? name).text),
        );
        if (clause.name) names.add('default');
        addAll(
          named,
          [...reached].filter(([, { name }]) => names.has(name)),
          specifier,
        );
      }
      addAll(named, wholes);
      return { named, reachable };
    });
  }

  /** Node cannot always see the named exports of a CommonJS package, so a default import stays one. */
  private reachedBy(literal: TS.StringLiteralLike, module: TS.Symbol): Origins {
    const { ts } = this.symbols;
    const name = ts.isImportDeclaration(literal.parent) ? literal.parent.importClause?.name : undefined;
    const isWholeModule = !module.exports?.has(ts.InternalSymbolName.Default);
    const whole = name && isWholeModule && this.symbols.at(name);
    if (!whole) return this.exportsOfModule(module);
    const origins: Origins = new Map();
    this.add(origins, whole, {
      specifier: undefined,
      name: 'default',
      members: [],
      isTypeOnly: false,
      isWholeModule,
    });
    addAll(origins, this.exportsOfModule(module));
    return origins;
  }

  /** These have no specifier yet. */
  private exportsOfModule(module: TS.Symbol): Origins {
    return getOrAdd(this.exportsByModule, module, () => {
      const origins: Origins = new Map();
      const whole = module.exports?.get(this.symbols.ts.InternalSymbolName.ExportEquals);
      for (const exported of [
        ...this.symbols.checker.getExportsOfModule(module),
        ...(whole ? [whole] : []),
      ]) {
        const isTypeOnly = this.symbols.isTypeOnlyExport(module, exported.escapedName);
        this.add(origins, exported, { specifier: undefined, name: exported.name, members: [], isTypeOnly });
      }
      return origins;
    });
  }

  private add(origins: Origins, exported: TS.Symbol, origin: Origin): void {
    const { symbols } = this;
    const symbol = symbols.resolve(exported);
    if (!addBetter(origins, symbols.idOf(symbol), origin)) return;
    if (!(symbol.flags & symbols.ts.SymbolFlags.Namespace) || origin.members.length >= MAX_NAMESPACES) return;
    for (const member of symbols.checker.getExportsOfModule(symbol)) {
      const isTypeOnly = origin.isTypeOnly || symbols.isTypeOnlyExport(symbol, member.escapedName);
      this.add(origins, member, { ...origin, isTypeOnly, members: [...origin.members, member.name] });
    }
  }

  /** The specifier as the output has to write it. An import of types may have an extension that a value's cannot. */
  private rewritten(literal: TS.StringLiteralLike, source: TS.SourceFile | undefined): string {
    const { text } = literal;
    if (!/^\.\.?(\/|$)/.test(text)) return text;
    const path = this.relative(posix.join(posix.dirname(literal.getSourceFile().fileName), text));
    const extension = source && SOURCE_EXTENSION.exec(source.fileName)?.[0];
    if (!extension || !SOURCE_EXTENSION.test(text)) return path;
    return path.replace(SOURCE_EXTENSION, () =>
      this.extensionFor(extension, this.extensionStyle === 'ts' ? 'ts' : 'js'),
    );
  }

  /** The wiring's own imports are erased, so their extensions only count where they cannot mislead. */
  private chooseExtensionStyle(): 'none' | 'js' | 'ts' {
    const { ts, program } = this.symbols;
    const options = program.getCompilerOptions();
    const sample = specifiersOf(this.wiringFile).find(({ text }) => text.startsWith('.'))?.text;
    const isNodeModule =
      this.wiringFile.impliedNodeFormat === ts.ModuleKind.ESNext &&
      /^Node/.test(ts.ModuleKind[options.module ?? 0]);
    if (sample !== undefined && !SOURCE_EXTENSION.test(sample) && !isNodeModule) return 'none';
    if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return 'ts';
    return sample !== undefined || isNodeModule ? 'js' : 'none';
  }

  /** The compiler adds one of the `moduleSuffixes` itself. */
  private specifierOf(fileName: string): string {
    const path = this.relative(fileName);
    const extension = SOURCE_EXTENSION.exec(path)?.[0];
    if (!extension) return path;
    const stem = path.slice(0, -extension.length);
    const suffix = this.symbols.program
      .getCompilerOptions()
      .moduleSuffixes?.find((each) => each && stem.endsWith(each));
    return (
      stem.slice(0, stem.length - (suffix?.length ?? 0)) + this.extensionFor(extension, this.extensionStyle)
    );
  }

  private extensionFor(extension: string, style: 'none' | 'js' | 'ts'): string {
    const { ts, program } = this.symbols;
    const [, format, x] = SOURCE_EXTENSION.exec(extension)!;
    if (style === 'ts' && !extension.startsWith('.d.')) return extension;
    const keepsJsx = program.getCompilerOptions().jsx === ts.JsxEmit.Preserve;
    return style === 'none' && !format ? '' : `.${format}js${keepsJsx ? x : ''}`;
  }

  private relative(path: string): string {
    const relative = posix.relative(posix.dirname(this.wiringFile.fileName), path);
    return /^\.\.(\/|$)/.test(relative) ? relative : `./${relative}`;
  }
}

/** Keeps the first way to a declaration, unless a later one gives its value where the first gave only its type. */
function addBetter(origins: Origins, id: string, origin: Origin): boolean {
  const known = origins.get(id);
  const isBetter = !known || (known.isTypeOnly && !origin.isTypeOnly);
  if (isBetter) origins.set(id, origin);
  return isBetter;
}

function addAll(origins: Origins, more: Iterable<[string, Origin]>, specifier?: string): void {
  for (const [id, origin] of more) addBetter(origins, id, specifier ? { ...origin, specifier } : origin);
}

import { posix } from 'node:path';
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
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

/**
 * Finds out how to import a declaration into a file beside the wiring. The project's own code comes from
 * the file that declares it. Another package's code comes from the module that the project already imports.
 */
export class OriginFinder {
  private readonly exportsByFile = new Map<TS.SourceFile, Origins>();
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

  find(symbol: TS.Symbol): Origin | undefined {
    const declaration = symbol.declarations?.[0];
    if (!declaration) return undefined;
    const file = declaration.getSourceFile();
    const id = this.symbols.idOf(symbol);
    const fromFile = (): Origin | undefined => this.exportsOf(file).get(id);
    if (this.isOwn(file) && fromFile()) return fromFile();
    const origin = this.globalOrigin(symbol, declaration) ?? (this.imported ??= this.readImports()).get(id);
    return this.isInstalled(file) || (origin && !origin.isTypeOnly) ? origin : (fromFile() ?? origin);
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
      const origins: Origins = new Map();
      const module = this.symbols.checker.getSymbolAtLocation(file);
      if (module) this.addModule(origins, module, this.specifierOf(file.fileName));
      return origins;
    });
  }

  /** Everything that the project's imports of other packages can reach, with the wiring file's imports first. */
  private readImports(): Origins {
    const { ts, checker, program } = this.symbols;
    const origins: Origins = new Map();
    const others = program
      .getSourceFiles()
      .filter(
        (file) => file !== this.wiringFile && this.isOwn(file) && !/\.gen\.[cm]?ts$/.test(file.fileName),
      )
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    const seen = new Set<TS.Symbol>();
    for (const file of [this.wiringFile, ...others]) {
      for (const literal of specifiersOf(file)) {
        const module = checker.getSymbolAtLocation(literal);
        const source = module?.declarations?.find(ts.isSourceFile);
        if (!module || seen.has(module) || (source && this.isOwn(source))) continue;
        seen.add(module);
        const specifier = literal.text.startsWith('.')
          ? this.relative(posix.join(posix.dirname(file.fileName), literal.text))
          : literal.text;
        // Node cannot always see the named exports of a CommonJS package, so a default import stays one.
        const name = ts.isImportDeclaration(literal.parent) ? literal.parent.importClause?.name : undefined;
        const byDefault = name && this.symbols.at(name);
        const isWholeModule = !module.exports?.has(ts.InternalSymbolName.Default);
        if (byDefault)
          this.add(origins, byDefault, {
            specifier,
            name: 'default',
            members: [],
            isTypeOnly: false,
            isWholeModule,
          });
        this.addModule(origins, module, specifier);
      }
    }
    return origins;
  }

  private addModule(origins: Origins, module: TS.Symbol, specifier: string): void {
    const whole = module.exports?.get(this.symbols.ts.InternalSymbolName.ExportEquals);
    for (const exported of [...this.symbols.checker.getExportsOfModule(module), ...(whole ? [whole] : [])])
      this.add(origins, exported, { specifier, name: exported.name, members: [], isTypeOnly: false });
  }

  private add(origins: Origins, exported: TS.Symbol, given: Origin): void {
    const { ts, checker } = this.symbols;
    const symbol = this.symbols.resolve(exported);
    const origin = { ...given, isTypeOnly: given.isTypeOnly || this.isTypeOnly(exported) };
    const known = origins.get(this.symbols.idOf(symbol));
    if (known && (origin.isTypeOnly || !known.isTypeOnly)) return;
    origins.set(this.symbols.idOf(symbol), origin);
    if (!(symbol.flags & ts.SymbolFlags.Namespace) || origin.members.length >= MAX_NAMESPACES) return;
    for (const member of checker.getExportsOfModule(symbol))
      this.add(origins, member, { ...origin, members: [...origin.members, member.name] });
  }

  private isTypeOnly(exported: TS.Symbol): boolean {
    const { ts, checker } = this.symbols;
    const aliases = new Set([exported]);
    for (const alias of aliases) {
      if (!(alias.flags & ts.SymbolFlags.Alias)) break;
      if (alias.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return true;
      aliases.add(checker.getImmediateAliasedSymbol(alias) ?? alias);
    }
    return false;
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

  private specifierOf(fileName: string): string {
    const { ts, program } = this.symbols;
    const keepsJsx = program.getCompilerOptions().jsx === ts.JsxEmit.Preserve;
    return this.relative(fileName).replace(SOURCE_EXTENSION, (extension, format: string, x: string) => {
      if (this.extensionStyle === 'ts' && !extension.startsWith('.d.')) return extension;
      return this.extensionStyle === 'none' && !format ? '' : `.${format}js${keepsJsx ? x : ''}`;
    });
  }

  private relative(path: string): string {
    const relative = posix.relative(posix.dirname(this.wiringFile.fileName), path);
    return /^\.\.(\/|$)/.test(relative) ? relative : `./${relative}`;
  }
}

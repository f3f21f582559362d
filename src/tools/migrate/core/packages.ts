import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getOrAdd } from '../../../support/collections';

export interface Package {
  readonly folder: string;
  readonly name: string;
  readonly version?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
}

/** Tells which package a file belongs to. A folder's name would not, because packages are linked and aliased. */
export class Packages {
  private readonly byFolder = new Map<string, Package | null>();

  constructor(private readonly library: string) {}

  of(path: string): Package | null {
    const folder = dirname(path);
    if (folder === path) return null;
    return getOrAdd(this.byFolder, folder, () => manifestIn(folder) ?? this.of(folder));
  }

  /** Finds an installed package as Node would from `folder`. */
  installed(name: string, folder: string): Package | undefined {
    const found = manifestIn(join(folder, 'node_modules', name));
    return found ?? (dirname(folder) === folder ? undefined : this.installed(name, dirname(folder)));
  }

  /** Whether the package is built on the old library. */
  isDependent({ dependencies, peerDependencies }: Package): boolean {
    return this.library in { ...dependencies, ...peerDependencies };
  }
}

/** A package.json with no name only sets the module format of a folder within a package. */
function manifestIn(folder: string): Package | undefined {
  const path = join(folder, 'package.json');
  if (!existsSync(path)) return undefined;
  try {
    const manifest = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) as Partial<Package>;
    const isPackage = manifest.name ?? manifest.dependencies ?? manifest.devDependencies;
    return isPackage ? { ...manifest, name: manifest.name ?? '', folder } : undefined;
  } catch {
    return undefined;
  }
}

import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const HERE = fileURLToPath(new URL('..', import.meta.url));
export const ROOT = join(HERE, '../..');

const outer = realpathSync(mkdtempSync(join(tmpdir(), 'tenon-migrate-')));
process.on('exit', () => rmSync(outer, { recursive: true, force: true }));

/** Unpacks the package as npm would publish it. It sees no package but its one dependency. */
function unpack(): string {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  // Packing a copy that has no scripts keeps npm from building the package again.
  const copy = join(outer, 'copy');
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = execFileSync('npm', ['pack', '--silent'], { cwd: copy, encoding: 'utf8' }).trim();
  const folder = join(outer, 'tool/node_modules/tenon-di');
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-xzf', join(copy, tarball), '-C', folder, '--strip-components', '1']);
  symlinkSync(join(HERE, 'node_modules/reflect-metadata'), join(folder, '../reflect-metadata'), 'junction');
  return folder;
}

const tenon = unpack();

/** A user's project, in a folder whose name has a space. `packages` maps each name to its folder in node_modules. */
export class Project {
  readonly dir = mkdtempSync(join(outer, 'my service '));

  constructor(packages: Record<string, string>, { type = 'commonjs', options = {} } = {}) {
    const compilerOptions = {
      strict: true,
      noUnusedLocals: true,
      target: 'ES2022',
      lib: ['ES2022', 'ESNext.Disposable'],
      module: 'nodenext',
      types: [],
      isolatedModules: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      useDefineForClassFields: false,
      rootDir: 'src',
      outDir: 'out',
      ...options,
    };
    const dependencies = Object.fromEntries(Object.keys(packages).map((name) => [name, '*']));
    this.write('package.json', JSON.stringify({ type, dependencies }));
    this.write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['src'] }));
    this.write('src/globals.d.ts', 'declare const console: { log(...values: unknown[]): void };');
    this.link('typescript', join(ROOT, 'node_modules/typescript'));
    for (const [name, folder] of Object.entries({ 'reflect-metadata': 'reflect-metadata', ...packages }))
      this.link(name, join(HERE, 'node_modules', folder));
  }

  write(path: string, content: string | Buffer) {
    mkdirSync(dirname(join(this.dir, path)), { recursive: true });
    writeFileSync(join(this.dir, path), content);
  }

  read(path: string, encoding: BufferEncoding = 'utf8') {
    return readFileSync(join(this.dir, path), encoding);
  }

  link(name: string, target: string) {
    const path = join(this.dir, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path, 'junction');
  }

  installTenon() {
    this.link('tenon-di', tenon);
  }

  uninstall(name: string) {
    rmSync(join(this.dir, 'node_modules', name));
  }

  node(...args: string[]) {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: this.dir,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    return { status, stdout, stderr };
  }

  tenon(...args: string[]) {
    return this.node(join(tenon, 'dist/cli.js'), ...args);
  }

  /** Compiles the project, and gives the compiler's errors. */
  compile() {
    return this.node('node_modules/typescript/bin/tsc', '--pretty', 'false').stdout;
  }
}

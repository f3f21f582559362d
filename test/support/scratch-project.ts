import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../..');

/** Runs Node to its end. */
export function runNode(args: string[], cwd = ROOT, env: NodeJS.ProcessEnv = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    timeout: 240_000,
  });
  return { status, stdout, stderr };
}

export const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

/** An ES module project in a temporary folder, which sees the built package and the development dependencies. */
export class ScratchProject {
  private readonly outer = mkdtempSync(join(tmpdir(), 'tenon-'));
  readonly dir = join(this.outer, 'project');

  constructor() {
    mkdirSync(join(this.dir, 'node_modules'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(this.outer, 'node_modules'), 'junction');
    symlinkSync(ROOT, join(this.dir, 'node_modules/tenon-di'), 'junction');
    this.write('package.json', '{ "type": "module" }');
  }

  write(file: string, text: string) {
    writeFileSync(join(this.dir, file), text);
  }

  /** Compiles the files strictly, and gives tsc's errors. One that belongs to no file among them is thrown. */
  compile(files: Record<string, string>, options: object = {}) {
    for (const [file, text] of Object.entries(files)) this.write(file, text);
    const compilerOptions = {
      strict: true,
      target: 'ES2022',
      lib: ['ES2022', 'ESNext.Disposable'],
      module: 'nodenext',
      moduleDetection: 'force',
      types: ['node'],
      skipLibCheck: true,
      ...options,
    };
    this.write('tsconfig.json', JSON.stringify({ compilerOptions, files: Object.keys(files) }));

    const { status, stdout, stderr } = runNode([TSC, '--pretty', 'false'], this.dir);
    if (status !== 0 && !stdout) throw new Error(`tsc did not finish: ${stderr}`);
    return stdout
      .split(/\n(?! )/)
      .filter(Boolean)
      .map((error) => {
        const [, file, line, message] = /^(.+?)\((\d+),\d+\): (.*)$/s.exec(error) ?? [];
        if (!(file in files)) throw new Error(error);
        return { file, line: Number(line), message };
      });
  }

  remove() {
    rmSync(this.outer, { recursive: true, force: true });
  }
}

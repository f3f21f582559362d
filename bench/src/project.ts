// Writes a graph out as a project: its classes, its wiring, and the same wiring by hand.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUILD, manifestOf, ROOT } from './build.js';
import type { Spec } from './graphs.js';

const CLASSES_PER_FILE = 10;

const OPTIONS = {
  target: 'ES2022',
  lib: ['ES2022', 'ESNext.Disposable'],
  module: 'nodenext',
  types: [],
  strict: true,
  skipLibCheck: true,
};

export const GENERATE = [join(BUILD, manifestOf(BUILD).bin.tenon), 'generate', 'wiring.ts'];
export const TYPE_CHECK = [join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'];

export function node(folder: string, args: string[]): string {
  return execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
}

/** Node cannot ask for a child's CPU time, so the child prints its own as its last word. */
const PRINT_CPU_TIME = `data:text/javascript,import { writeSync } from 'node:fs';
process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  writeSync(1, ' ' + (user + system));
});`;

export function nanosecondsOfNode(folder: string, args: string[]): number {
  const words = node(folder, ['--import', PRINT_CPU_TIME, ...args]).split(' ');
  return Number(words.at(-1)) * 1000;
}

const variable = (name: string): string => name[0].toLowerCase() + name.slice(1);

/** Gives the folder. `hand.ts` and the generated file both export `createApp`, and are used in the same way. */
export function writeProject(parent: string, specs: Spec[]): string {
  const folder = mkdtempSync(join(parent, 'project-'));
  const write = (file: string, text: string): void => writeFileSync(join(folder, file), text);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(BUILD, join(folder, 'node_modules/tenon-di'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/typescript'), join(folder, 'node_modules/typescript'), 'junction');
  write('package.json', '{ "type": "module" }');
  write('tsconfig.json', JSON.stringify({ compilerOptions: OPTIONS, exclude: ['hand.ts', 'out'] }));

  const files = new Map(specs.map(({ name }, i) => [name, `classes${Math.floor(i / CLASSES_PER_FILE)}`]));
  const imports = (keyword: string, names: string[]): string =>
    [...new Set(names)].map((name) => `${keyword} { ${name} } from './${files.get(name)}.js';\n`).join('');
  for (let i = 0; i < specs.length; i += CLASSES_PER_FILE) {
    const own = specs.slice(i, i + CLASSES_PER_FILE);
    const file = files.get(own[0].name);
    const foreign = own.flatMap(({ deps }) => deps).filter((name) => files.get(name) !== file);
    write(`${file}.ts`, imports('import type', foreign) + own.map(classSource).join('\n'));
  }
  const names = specs.map(({ name }) => name);
  write('wiring.ts', imports('import type', names) + wiringSource(specs));
  write('hand.ts', imports('import', names) + handSource(specs));
  return folder;
}

function classSource({ name, deps, disposable }: Spec): string {
  const parameters = deps.map((dep) => `readonly ${variable(dep)}: ${dep}`).join(', ');
  const disposer = disposable ? 'disposals = 0; [Symbol.dispose]() { this.disposals++; }' : '';
  return `export class ${name} { constructor(${parameters}) {} ${disposer} }`;
}

function wiringSource(specs: Spec[]): string {
  const providers = specs.flatMap(({ name, scope }) =>
    scope === 'value' ? [] : scope === 'request' ? `PerRequest<${name}>` : name,
  );
  const values = specs
    .filter(({ scope }) => scope === 'value')
    .map(({ name }) => `${variable(name)}: ${name}`);
  return `import type { PerRequest, Wiring } from 'tenon-di/wiring';
    export interface App extends Wiring {
      scopeInputs: { ${values.join('; ')} };
      providers: [${providers.join(',\n')}];
      exports: { root: ${specs.at(-1)!.name} };
    }`;
}

/** The least that does the job: one constructor call after another, and a direct call of each disposer. */
function handSource(specs: Spec[]): string {
  const statements = (wanted: (spec: Spec) => boolean): string =>
    specs
      .filter(wanted)
      .map(({ name, scope, deps, disposable }) => {
        const made =
          scope === 'value'
            ? `this.inputs.${variable(name)}`
            : `new ${name}(${deps.map(variable).join(', ')})`;
        return `const ${variable(name)} = ${disposable ? `this.${variable(name)} = ` : ''}${made};`;
      })
      .join('\n');
  const root = specs.at(-1)!;
  const disposables = specs.filter(({ disposable }) => disposable).map(({ name }) => variable(name));
  const scope = `class Scope {
      built: unknown; ${disposables.map((name) => `${name}: Disposable | undefined;`).join(' ')}
      constructor(readonly inputs: any) {}
      get root() { return (this.built ??= this.build()); }
      build() { ${statements(({ scope }) => scope !== 'singleton')} return ${variable(root.name)}; }
      dispose() { ${disposables.map((name) => `this.${name}?.[Symbol.dispose]();`).join(' ')} }
    }
    return { createScope: (inputs: unknown) => new Scope(inputs) };`;
  return `export function createApp() {
    ${statements(({ scope }) => scope === 'singleton')}
    ${root.scope === 'singleton' ? `return { root: ${variable(root.name)} };` : scope}
  }`;
}

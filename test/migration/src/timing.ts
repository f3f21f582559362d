// Prints the CPU time of `tenon migrate` beside that of `tsc --noEmit`, on a project and on one four times its size.
import { Project } from './project.js';

function projectOf(size: number) {
  const project = new Project({ inversify: 'inversify6' });
  const all = (line: (i: number) => string) => Array.from({ length: size }, (_, i) => line(i)).join('\n');
  project.write('src/types.ts', `export const TYPES = {\n${all((i) => `  S${i}: Symbol('S${i}'),`)}\n};`);
  for (let i = 0; i < size; i++)
    project.write(
      `src/s${i}.ts`,
      `import { inject, injectable, type interfaces } from 'inversify';
import { TYPES } from './types.js';
@injectable()
export class S${i} {
  constructor(@inject(TYPES.S${i >> 1}) readonly next: object) {}
  peers(container: interfaces.Container) {
    return container.${i % 10 === 0 ? 'getAll' : 'get'}(TYPES.S${i});
  }
}`,
    );
  project.write(
    'src/module.ts',
    `import { ContainerModule } from 'inversify';
import { TYPES } from './types.js';
${all((i) => `import { S${i} } from './s${i}.js';`)}
export const all = new ContainerModule((bind) => {
${all((i) => `  bind(TYPES.S${i}).to(S${i}).inSingletonScope();`)}
});`,
  );
  project.write(
    'cpu.cjs',
    `process.on('exit', () => { const { user, system } = process.cpuUsage(); console.error('\\n' + (user + system) / 1e6); });`,
  );
  return project;
}

function secondsOf({ status, stderr }: ReturnType<Project['node']>) {
  if (status !== 0) throw new Error(stderr);
  return Number(stderr.trim().split('\n').at(-1));
}

process.env.NODE_OPTIONS = '--require ./cpu.cjs';
for (const size of [1000, 4000]) {
  const project = projectOf(size);
  const tsc = secondsOf(project.node('node_modules/typescript/bin/tsc', '--noEmit'));
  const migrate = secondsOf(project.tenon('migrate', 'src'));
  console.log(
    `${size} files: tsc ${tsc.toFixed(1)} s, migrate ${migrate.toFixed(1)} s, ratio ${(migrate / tsc).toFixed(1)}`,
  );
}

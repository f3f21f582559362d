import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { until } from './events.js';

export const project = join(import.meta.dirname, '..');
export const installed = (path) => join(project, 'node_modules', path);

const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config_(registry|cache))|NODE_TEST)/.test(name),
);
export const baseEnv = {
  ...Object.fromEntries(inherited),
  npm_config_update_notifier: 'false',
  NO_COLOR: '1',
};

/** Runs a command in a process group of its own, as a terminal would. The group is killed when the test ends. */
export function launch(t, [command, ...args], env = {}) {
  const child = spawn(command, args, { cwd: project, env: { ...baseEnv, ...env }, detached: true });
  let isOver = false;
  const run = {
    child,
    output: '',
    ended: once(child, 'close').then(([status, signal]) => ((isOver = true), status ?? signal)),
    signal: (name) => child.kill(name),
    signalGroup: (name) => process.kill(-child.pid, name),
    printed: (pattern) =>
      until(
        () => {
          const found = pattern.exec(run.output);
          if (!found && isOver) throw new Error(`It ended without printing ${pattern}:\n${run.output}`);
          return found;
        },
        () => `${pattern} in:\n${run.output}`,
      ),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (run.output += data));
  t.after(() => isOver || run.signalGroup('SIGKILL'));
  return run;
}

/** Runs a script that has `container` and all of `tenon-di/node`. */
export function launchScript(t, script, flags = []) {
  const head = `import { setTimeout as sleep } from 'node:timers/promises';
    import { Container } from 'tenon-di';
    import { every, HttpServer, runInScope, SERVICE, start } from 'tenon-di/node';
    const container = new Container();
    const never = () => new Promise(() => {});
    const database = () => container.bind('database').toFactory([], () => ({})).onDispose(() => console.log('database closed'));`;
  return launch(t, [process.execPath, ...flags, '--input-type=module', '--eval', `${head}\n${script}`]);
}

import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

const running = new Set<number>();

afterEach(() => {
  for (const pid of running) process.kill(-pid, 'SIGKILL');
});

/** Runs a command in a process group of its own, as a terminal would. The group is killed when the test ends. */
export function launch(command: string, args: string[], options: SpawnOptions) {
  const child = spawn(command, args, { ...options, stdio: 'pipe', detached: true });
  const pid = child.pid!;
  running.add(pid);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const ended = once(child, 'close').then(([status]) => (running.delete(pid), { status, output }));

  async function printed(pattern: RegExp) {
    while (!pattern.test(output)) {
      if (!running.has(pid)) throw new Error(`The process ended without printing ${pattern}:\n${output}`);
      await Promise.race([once(child.stdout, 'data'), ended]);
    }
    return pattern.exec(output)!;
  }
  return { pid, stdin: child.stdin, printed, ended };
}

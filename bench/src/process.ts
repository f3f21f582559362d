import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Runs Node in a new process, and gives what it printed. */
export async function runNode(args: string[], input = ''): Promise<string> {
  const running = promisify(execFile)(process.execPath, args, {
    env: { ...process.env, NODE_ENV: 'production' },
    timeout: 300_000,
  });
  running.child.stdin!.end(input);
  return (await running).stdout.trim();
}

/** Runs one of the benchmark's scripts, which prints one number. */
export async function runScript(script: string, args: string[], nodeFlags: string[] = []): Promise<number> {
  const output = await runNode([...nodeFlags, fileURLToPath(new URL(script, import.meta.url)), ...args]);
  const figure = Number.parseFloat(output);
  if (!Number.isFinite(figure)) throw new Error(`${script} ${args.join(' ')} printed "${output}"`);
  return figure;
}

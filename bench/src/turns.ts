// A shared machine's speed can halve from one second to the next. So the contenders' processes are alive
// together and run one at a time, in short turns: each meets the same machine.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';

/** One of the benchmark's scripts, which prints one number. */
export interface Script {
  file: string;
  args: string[];
  execPath?: string;
  nodeFlags?: string[];
  env?: Record<string, string>;
}

/** Lets the other processes have a turn. The event loop turns too, which frees what a `WeakRef` points to. */
export async function nextTurn(): Promise<void> {
  if (!process.send) return setImmediate();
  process.send('waiting');
  await once(process, 'message');
}

interface Player {
  /** Settles when the process waits for its turn, or has ended. */
  paused: Promise<unknown>;
  /** Gives the process a turn, and tells whether it wants another. */
  play(): Promise<boolean>;
  figure(): Promise<number>;
  stop(): void;
}

function start({ file, args, execPath, nodeFlags = [], env }: Script): Player {
  const child = fork(new URL(file, import.meta.url), args, {
    execPath,
    execArgv: nodeFlags,
    env: { ...process.env, NODE_ENV: 'production', ...env },
    silent: true,
    timeout: 600_000,
  });
  const ended = Promise.all([text(child.stdout!), text(child.stderr!), once(child, 'exit')]);
  const pause = (): Promise<boolean> =>
    Promise.race([once(child, 'message').then(() => true), ended.then(() => false)]);
  let paused = pause();
  return {
    paused,
    async play() {
      if (!(await paused)) return false;
      child.send('go');
      return (paused = pause());
    },
    async figure() {
      const [output, errors, [status]] = await ended;
      const figure = Number.parseFloat(output);
      if (status === 0 && Number.isFinite(figure)) return figure;
      throw new Error(`${file} ${args.join(' ')} failed with ${JSON.stringify(env)}:\n${output}${errors}`);
    },
    stop: () => child.kill(),
  };
}

/** Runs the scripts turn about, and gives their figures. */
export async function takeTurns(scripts: Script[]): Promise<number[]> {
  const players = scripts.map(start);
  try {
    await Promise.all(players.map(({ paused }) => paused));
    const playing = new Set(players);
    while (playing.size > 0) {
      for (const player of playing) if (!(await player.play())) playing.delete(player);
    }
    return await Promise.all(players.map((player) => player.figure()));
  } finally {
    for (const player of players) player.stop();
  }
}

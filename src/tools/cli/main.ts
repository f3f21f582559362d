#!/usr/bin/env node
import { run } from './commands';
import { refusal, thrownBy, type Outcome } from '../command/outcome';

const { stdout, stderr } = process;
const writeOut = stdout.write.bind(stdout);
const writeErr = stderr.write.bind(stderr);
let finished = false;

/** Exits whatever timers or sockets the application left open, but not before a slow pipe has taken it all. */
async function finish(outcome: Outcome): Promise<void> {
  if (finished) return;
  finished = true;
  await print(outcome);
  process.exit(outcome.status);
}

async function print({ output, complaint }: Outcome): Promise<void> {
  await new Promise((resolve) => writeOut(output ? `${output}\n` : '', resolve));
  await new Promise((resolve) => writeErr(complaint ? `${complaint}\n` : '', resolve));
}

// What the application logs while it loads must not end up in a picture or in JSON.
stdout.write = writeErr;

// A reader that leaves early, such as `head`, is no failure. A full disk is.
stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  writeErr(`tenon: cannot write the output: ${error.message}\n`);
  process.exit(2);
});

process.on('uncaughtException', (error) => void finish(thrownBy('the application failed', error)));

// An application that ends the process must not pass for a sound one.
process.on('exit', () => {
  if (finished) return;
  const { status, complaint } = refusal(
    'the application gave no container',
    'It called process.exit(), or it awaits something that never settles.',
  );
  writeErr(`${complaint}\n`);
  process.exitCode = status;
});

/** The commands that need a compiler are large, so each is loaded only when it is asked for. */
async function main(args: string[]): Promise<void> {
  if (args[0] === 'migrate') return finish((await import('../migrate/command')).runMigrate(args.slice(1)));
  if (args[0] !== 'generate') return finish(await run(args));
  const { runGenerate } = await import('../generate/command');
  const outcome = runGenerate(args.slice(1), (round) => void print(round));
  if (outcome) await finish(outcome);
}

void main(process.argv.slice(2));

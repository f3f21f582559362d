import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Starts the project's own tsserver, as an editor does. `ask` sends a request and gives the response's body. */
export function startTsserver(project, ...flags) {
  const script = join(project, 'node_modules/typescript/lib/tsserver.js');
  // An editor names the workspace, which matters here because the compiler is only linked into the project.
  const args = [script, '--disableAutomaticTypingAcquisition', '--pluginProbeLocations', project, ...flags];
  const child = spawn(process.execPath, args, { cwd: project, stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let seq = 0;
  const tell = (command, args) =>
    child.stdin.write(`${JSON.stringify({ seq: ++seq, type: 'request', command, arguments: args })}\n`);

  return {
    tell,
    async ask(command, args) {
      tell(command, args);
      for (;;) {
        const { value, done } = await lines.next();
        if (done) throw new Error('tsserver ended');
        const message = value.startsWith('{') && JSON.parse(value);
        if (message.request_seq !== seq) continue;
        if (!message.success) throw new Error(message.message);
        return message.body;
      }
    },
    async stop() {
      child.stdin.end();
      await exited;
    },
  };
}

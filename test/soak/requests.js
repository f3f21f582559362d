import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { growthOver } from './heap.js';

/** What happens in each run of 20 requests. */
const FATES = [
  ...['leaves-at-once', 'leaves-late', 'throws', 'rejects', 'disposer-fails'],
  ...Array(5).fill('sync'),
  ...Array(10).fill('async'),
];

const LEAVES_AFTER = { 'leaves-at-once': 'finish', 'leaves-late': 'information' };

/** tRPC puts an answer into an envelope. */
const idsIn = (json) => json.result?.data ?? json.error?.ids ?? json;

/** Gives the response, or nothing if this client leaves first. */
async function send(port, agent, fate, id) {
  const headers = { 'Content-Type': 'application/json' };
  const call = request({ host: '127.0.0.1', port, agent, headers, method: 'POST', path: `/${fate}/${id}` });
  call.end(JSON.stringify({ id }));
  const [response] = await once(call, LEAVES_AFTER[fate] ?? 'response');
  if (!fate.startsWith('leaves'))
    return { status: response.statusCode, ids: idsIn(JSON.parse(await text(response))) };
  // Hanging up is an error to the client's own request.
  call.on('error', () => {}).destroy();
}

/** Sends the requests to the service, and gives the counts of both sides. */
export async function soakRequests(framework, total, connections) {
  const service = fork(new URL('service.js', import.meta.url), [framework], { execArgv: ['--expose-gc'] });
  const crashed = (status) => {
    throw new Error(`The service ended with status ${status}`);
  };
  service.on('exit', crashed);
  const [port] = await once(service, 'message');
  const agents = Array.from({ length: connections }, () => new Agent({ keepAlive: true, maxSockets: 1 }));
  const counts = { sent: 0, left: 0, threw: 0, crossed: 0, wrong: 0 };

  async function check(agent, id) {
    const fate = FATES[id % FATES.length];
    const status = fate === 'throws' || fate === 'rejects' ? 500 : 200;
    counts.sent++;
    try {
      const response = await send(port, agent, fate, id);
      if (!response) counts.left++;
      else if (response.ids.some((seen) => seen !== id)) counts.crossed++;
      else if (response.status !== status) counts.wrong++;
      else if (status === 500) counts.threw++;
    } catch (error) {
      if (counts.wrong++ === 0) console.error(error);
    }
  }

  const load = (next, end) =>
    Promise.all(
      agents.map(async (agent) => {
        while (next < end) await check(agent, next++);
      }),
    );
  const growth = await growthOver(total, load, async () => {
    service.send('snapshot');
    return Object.assign(counts, ...(await once(service, 'message'))).heap;
  });

  for (const agent of agents) agent.destroy();
  service.off('exit', crashed).disconnect();
  return { ...counts, growth };
}

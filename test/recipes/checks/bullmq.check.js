import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { after } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { checkRecipe } from './recipe.js';

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', ''];
  const redis = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  process.on('exit', () => redis.kill());
  for await (const line of createInterface(redis.stdout))
    if (/ready to accept/i.test(line)) return { redis, port };
  throw new Error('Redis ended before it was ready');
}

const { redis, port } = await startRedis();
redis.stdout.resume();
process.env.REDIS_PORT = String(port);

/** The client is the producer, which disconnects when it leaves. */
async function ask(user, signal) {
  const queue = new Queue('names', { connection: { host: '127.0.0.1', port } });
  try {
    const { id } = await queue.add('name', { user });
    while ((await queue.getJobState(id)) !== 'completed') await sleep(10, undefined, { signal });
    return (await queue.getJob(id)).returnvalue;
  } finally {
    await queue.close();
  }
}

await checkRecipe('./bullmq.js', ask, { seesClientLeave: false });
after(() => redis.kill());

import { start, STOP_SIGNAL } from 'tenon-di/node';
import createContainer from './container.js';
import { Server } from './server.js';

const container = await createContainer();
container.resolve(STOP_SIGNAL).addEventListener('abort', () => {
  console.log('Stopping: finishing the requests in flight');
  process.on('exit', (status) => status === 0 && console.log('Stopped'));
});

const started = start(container, {
  graceMs: 10_000,
  onProgress: ({ name, ms }) => console.log(`  ${name.padEnd(18)}${ms.toFixed(0).padStart(6)} ms`),
});
// From here on, Ctrl-C shuts the shop down cleanly.
console.log('Starting');
await started;

const { url } = container.resolve(Server);
console.log(`
Listening on ${url}. Try:
  curl ${url}/products
  curl ${url}/orders -H 'X-User: ada' -H 'Content-Type: application/json' -d '{"items":[{"sku":"saw","quantity":2}]}'
  curl ${url}/orders -H 'X-User: ada'
`);

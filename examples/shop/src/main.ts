import { start, STOP_SIGNAL } from 'tenon-di/node';
import createContainer from './container.js';
import { Server } from './server.js';

const container = await createContainer();
container.resolve(STOP_SIGNAL).addEventListener('abort', () => {
  console.log('The shop has 10 seconds for finishing the requests in flight');
});

await start(container, {
  graceMs: 10_000,
  stopOnCrash: true,
  logger: console,
  onProgress: ({ name, ms }) => console.log(`  ${name.padEnd(18)}${ms.toFixed(0).padStart(6)} ms`),
});

const { url } = container.resolve(Server);
console.log(`
Listening on ${url}. Try:
  curl ${url}/readyz
  curl ${url}/products
  curl ${url}/orders -H 'X-User: ada' -H 'Content-Type: application/json' -d '{"items":[{"sku":"saw","quantity":2}]}'
  curl ${url}/orders -H 'X-User: ada'
`);

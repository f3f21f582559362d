import { createApp } from './app.js';
import { CONFIG } from './config.js';
import createContainer from './container.js';
import { listen } from './server.js';

// The listeners stay, since under npm one Ctrl-C arrives twice: from the terminal and from npm.
const signal = new Promise<string>((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));

const container = await createContainer();
try {
  container.validate();
  console.log('Starting');
  await container.resolveSingletons({
    onProgress: ({ name, ms }) => console.log(`  ${name.padEnd(18)}${ms.toFixed(0).padStart(6)} ms`),
  });

  const { url, stop } = await listen(createApp(container), container.resolve(CONFIG).port);
  console.log(`
Listening on ${url}. Try:
  curl ${url}/products
  curl ${url}/orders -H 'X-User: ada' -H 'Content-Type: application/json' -d '{"items":[{"sku":"saw","quantity":2}]}'
  curl ${url}/orders -H 'X-User: ada'
`);

  console.log(`${await signal}: finishing the requests in flight`);
  await stop();
} finally {
  await container.dispose();
}
console.log('Stopped');

// npm run soak [-- --requests N --connections N --scopes N --children N --minutes N]
// Exit status: 0 if every limit holds, 1 on a miss or when time runs out, 2 on wrong usage.
import { parseArgs } from 'node:util';
import { churnChildren, churnScopes } from './churn.js';
import { soakRequests } from './requests.js';

const DEFAULTS = { requests: 200_000, connections: 100, scopes: 1_000_000, children: 100_000, minutes: 20 };

function readOptions() {
  const options = Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, { type: 'string' }]));
  const given = Object.entries(parseArgs({ options }).values).map(([name, value]) => {
    if (/^[1-9]\d*$/.test(value)) return [name, Number(value)];
    throw new Error(`--${name} takes a positive whole number`);
  });
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}

function quit(status, message) {
  console.error(message);
  process.exit(status);
}

const format = (number) => number.toLocaleString('en-US');
const none = (label, count) => [label, format(count), '0', count === 0];
const some = (label, count) => [label, format(count), 'some', count > 0];
const same = (label, a, b) => [label, `${format(a)} / ${format(b)}`, 'equal', a === b && a > 0];
const under = (limit, mb) => [
  'heap growth after warm-up',
  `${mb.toFixed(2)} MB`,
  `< ${limit} MB`,
  mb < limit,
];

async function section(title, run, rowsOf) {
  console.log(`\n${title}`);
  const start = performance.now();
  for (const [label, figure, limit, holds] of rowsOf(await run())) {
    console.log(`  ${holds ? 'ok  ' : 'MISS'}  ${label.padEnd(46)}${figure.padStart(18)}   ${limit}`);
    if (!holds) process.exitCode = 1;
  }
  console.log(`  in ${((performance.now() - start) / 1000).toFixed(0)} s`);
}

const requestRows = (result) => [
  some('clients that left early', result.left),
  some('handlers that threw', result.threw),
  none("responses with another request's data", result.crossed),
  none('responses missing or with the wrong status', result.wrong),
  same('scopes opened / disposed', result.opened, result.disposed),
  same('async resources acquired / released', result.connected, result.released),
  same('disposers that failed / failures reported', result.disposersFailed, result.failuresReported),
  none('instances disposed twice, or while in use', result.misuses),
  none('unplanned errors, rejections and warnings', result.strayErrors),
  under(5, result.growth),
];

const churnRows = (result) => [
  none("instances with another's data", result.crossed),
  same('disposable instances made / disposed', result.made, result.disposed),
  under(1, result.growth),
];

let options;
try {
  options = readOptions();
} catch (error) {
  quit(2, error.message);
}
const { requests, connections, scopes, children, minutes } = options;
setTimeout(() => quit(1, `MISS: not finished after ${minutes} min`), minutes * 60_000).unref();

for (const framework of ['Express', 'Express with plain handlers', 'tRPC', 'Fastify', 'Hono', 'Koa']) {
  await section(
    `${format(requests)} requests to ${framework} over ${connections} connections`,
    () => soakRequests(framework, requests, connections),
    requestRows,
  );
}
await section(`${format(scopes)} scopes`, () => churnScopes(scopes), churnRows);
await section(`${format(children)} children`, () => churnChildren(children), churnRows);

/** Each entry point's source, by its name under `dist/`. The build, the tests and the API reference read it. */
export const entryPoints = {
  index: 'src/index.ts',
  decorators: 'decorators/index.ts',
  testing: 'src/testing/index.ts',
  node: 'src/service/index.ts',
  express: 'src/servers/express.ts',
  fastify: 'src/servers/fastify.ts',
  hono: 'src/servers/hono.ts',
  koa: 'src/servers/koa.ts',
  inspect: 'src/tools/inspect/index.ts',
  typed: 'src/typed/index.ts',
  wiring: 'src/tools/wiring/index.ts',
};

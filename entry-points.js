/** Each entry point's source, by its name under `dist/`. The build, the tests and the API reference read it. */
export const entryPoints = {
  index: 'src/index.ts',
  decorators: 'decorators/index.ts',
  testing: 'src/testing/index.ts',
  node: 'src/integrations/node.ts',
  express: 'src/integrations/express.ts',
  fastify: 'src/integrations/fastify.ts',
  hono: 'src/integrations/hono.ts',
  koa: 'src/integrations/koa.ts',
  inspect: 'src/inspect/index.ts',
  typed: 'src/typed/index.ts',
  wiring: 'src/wiring/index.ts',
};

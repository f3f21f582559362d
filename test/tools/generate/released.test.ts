// The `.gen.ts` files in released/ were written by version 0.1.0, and are never generated again.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Container } from 'tenon-di';
import { STRICT, WiringProject } from './project';

const FOLDER = join(__dirname, 'released');
const files = Object.fromEntries(
  readdirSync(FOLDER).map((file) => [file, readFileSync(join(FOLDER, file), 'utf8')]),
);
const user = { name: 'Ada' };
const EVENTS = [
  'open orders',
  'Ada pays EUR in postgres://shop with audit',
  'close orders',
  'close database',
];

test.each(['as they are', 'after generating again'])(
  'files from version 0.1.0 compile and run %s',
  async (how) => {
    const project = new WiringProject(files, STRICT);
    if (how !== 'as they are') for (const file of ['app.ts', 'module.ts']) project.generate(file);
    const { createShop, shopModule, shopTokens } = project.load('app.gen.ts', 'module.gen.ts');
    const logs: string[][] = [[], []];

    const app = await createShop({ log: logs[0] });
    app.createScope({ user }).checkout.buy();
    await app.dispose();

    const container = new Container();
    container.loadModule(shopModule({ log: logs[1] }));
    await container.resolveSingletons();
    container
      .createScope()
      .provide(shopTokens.user, user)
      .resolve<{ buy(): void }>(shopTokens.checkout)
      .buy();
    await container.dispose();

    expect(logs).toEqual([EVENTS, EVENTS]);
  },
);

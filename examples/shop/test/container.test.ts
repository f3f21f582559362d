import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CONFIG } from '../src/config.js';
import createContainer from '../src/container.js';

it.each([{}, { DATABASE_URL: 'postgres://127.0.0.1/shop' }])('is wired soundly with %j', async (env) => {
  expect((await createContainer(env)).validate()).toEqual({ unchecked: [] });
});

it('reads the database URL from a file', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'shop-'));
  await writeFile(join(folder, 'url'), 'postgres://127.0.0.1/shop\n');
  const container = await createContainer({ DATABASE_URL_FILE: join(folder, 'url') });
  await rm(folder, { recursive: true });
  expect(container.resolve(CONFIG)).toEqual({ port: 3000, databaseUrl: 'postgres://127.0.0.1/shop' });
});

it.each(['http', '-1', '65536'])('refuses PORT=%s', async (PORT) => {
  await expect(createContainer({ PORT })).rejects.toThrow('PORT must be a number');
});

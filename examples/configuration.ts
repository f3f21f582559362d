// Settings from defaults, a file and the environment: merged, validated, and bound section by section.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { AsyncContainerModule, Container, Injectable, InjectionToken } from 'tenon-di';
import { z } from 'zod';

// Node can load only the CommonJS build of dyflex-config.
const dyflex: typeof import('dyflex-config') = createRequire(import.meta.url)('dyflex-config');

const Settings = z.object({
  http: z.object({ host: z.string(), port: z.coerce.number().int().min(1).max(65535) }),
  database: z.object({ url: z.url(), poolSize: z.coerce.number().int().positive() }),
});
type Settings = z.infer<typeof Settings>;

const HTTP = new InjectionToken<Settings['http']>('HttpSettings');
const DATABASE = new InjectionToken<Settings['database']>('DatabaseSettings');

const settingsModule = new AsyncContainerModule(async (container) => {
  const defaults = { http: { host: '127.0.0.1', port: 3000 }, database: { poolSize: 10 } };
  const file = await dyflex.loadConfigFile(fileURLToPath(new URL('configuration.json', import.meta.url)));
  const { HTTP_PORT, DATABASE_POOL_SIZE } = process.env;
  const environment = { http: { port: HTTP_PORT }, database: { poolSize: DATABASE_POOL_SIZE } };

  const { data, error } = Settings.safeParse(dyflex.mergeConfigs(defaults, [file, environment]));
  if (error) throw new Error(`Bad settings\n${z.prettifyError(error)}`);
  container.bind(HTTP).toValue(data.http);
  container.bind(DATABASE).toValue(data.database);
});

// A class sees only its own section.
@Injectable({ deps: [DATABASE] })
class Pool {
  constructor(private readonly settings: Settings['database']) {}

  describe(): string {
    return `${this.settings.poolSize} connections to ${this.settings.url}`;
  }
}

const container = new Container();
await container.loadAsyncModule(settingsModule);

const { host, port } = container.resolve(HTTP);
console.log(`http: ${host}:${port}`);
console.log(`database: ${container.resolve(Pool).describe()}`);

import { readFile } from 'node:fs/promises';
import { AsyncContainerModule, InjectionToken } from 'tenon-di';

export interface Config {
  port: number;
  databaseUrl: string | undefined;
}

export const CONFIG = new InjectionToken<Config>('Config');

export function configModule(env: NodeJS.ProcessEnv): AsyncContainerModule {
  return new AsyncContainerModule(async (container) => {
    const port = Number(env.PORT || 3000);
    if (!Number.isInteger(port) || port < 0 || port > 65535) {
      throw new Error(`PORT must be a number from 0 to 65535, not "${env.PORT}"`);
    }
    // The URL holds a password, so a deployment may mount it as a file.
    const url = env.DATABASE_URL_FILE ? await readFile(env.DATABASE_URL_FILE, 'utf8') : env.DATABASE_URL;
    container.bind(CONFIG).toValue({ port, databaseUrl: url?.trim() });
  });
}

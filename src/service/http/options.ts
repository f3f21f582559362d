import type { ListenOptions } from 'node:net';
import { assertOptions, wrongArgument } from '../../../decorators/error';
import { warnOfUnknownOptions } from '../../../decorators/warnings';

/** The options of Node's `listen`, such as `port` and `host`, and `health`. With no `port` or `path`, any free port is taken. */
export interface HttpServerOptions extends ListenOptions {
  /** Whether the server answers `GET /livez` and `GET /readyz` itself. An object chooses other paths. */
  health?:
    | boolean
    | {
        /** The path that says whether the process is alive. The default is `/livez`. */
        live?: string;
        /** The path that says whether the service is ready. The default is `/readyz`. */
        ready?: string;
      };
}

const KNOWN = 'port host path fd backlog exclusive ipv6Only reusePort readableAll writableAll signal health';

/** Checks the options, and gives those that are Node's. */
export function listenOptionsOf(options: HttpServerOptions): ListenOptions {
  assertOptions(options, 'HttpServer', '{ port }');
  warnOfUnknownOptions(options, 'HttpServer', KNOWN.split(' '));
  const { port, host, path } = options;
  // Node takes the digits of a port too, as an environment variable holds them.
  if (port !== undefined && !(/^\d+$/.test(String(port)) && port <= 65_535))
    throw wrongArgument('port', 'a whole number from 0 to 65535', port);
  for (const [name, value] of Object.entries({ host, path }))
    if (value !== undefined && typeof value !== 'string') throw wrongArgument(name, 'a string', value);
  const given = Object.entries(options).filter(([name, value]) => name !== 'health' && value !== undefined);
  return { ...(path === undefined && !('fd' in options) && { port: 0 }), ...Object.fromEntries(given) };
}

export function probePathsOf({
  health = false,
}: HttpServerOptions): { live: string; ready: string } | undefined {
  if (health === false) return undefined;
  const chosen = health === true ? {} : health;
  if (typeof chosen !== 'object' || chosen === null || Array.isArray(chosen))
    throw wrongArgument('health', 'true, or paths such as { live, ready }', health);
  warnOfUnknownOptions(chosen, 'health', ['live', 'ready']);
  const { live = '/livez', ready = '/readyz' } = chosen;
  for (const [name, path] of Object.entries({ live, ready }))
    if (typeof path !== 'string' || !path.startsWith('/'))
      throw wrongArgument(`health.${name}`, 'a path that begins with /', path);
  return { live, ready };
}

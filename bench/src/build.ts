// The build of Tenon that this process measures: the repository's, unless TENON_BUILD names another package folder.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Express from '../../dist/express.js';
import type * as Fastify from '../../dist/fastify.js';
import type * as Hono from '../../dist/hono.js';
import type * as Main from '../../dist/index.js';
import type * as Koa from '../../dist/koa.js';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const BUILD = resolve(process.env.TENON_BUILD || ROOT);

export interface Manifest {
  exports: Record<string, { import?: string }>;
  bin: { tenon: string };
}

interface EntryPoints {
  '.': typeof Main;
  './express': typeof Express;
  './fastify': typeof Fastify;
  './hono': typeof Hono;
  './koa': typeof Koa;
}

export const manifestOf = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;

export const importFile = (file: string): Promise<object> => import(pathToFileURL(join(BUILD, file)).href);

export const importTenon = <K extends keyof EntryPoints>(entryPoint: K): Promise<EntryPoints[K]> =>
  importFile(manifestOf(BUILD).exports[entryPoint].import!) as Promise<EntryPoints[K]>;

import { isObject } from '../../support/objects';

/** Whether a body that Fastify or Koa was given is a stream of Node's or the web's, or a `Response` with one. */
export function isStream(body: unknown): boolean {
  if (!isObject(body)) return false;
  const { pipe, getReader } = body as Record<string, unknown>;
  if (typeof pipe === 'function' || typeof getReader === 'function') return true;
  return Object.prototype.toString.call(body) === '[object Response]' && isStream((body as Response).body);
}

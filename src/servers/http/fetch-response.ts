import { clearImmediate, setImmediate } from 'node:timers';
import { ignore } from '../../support/promises';
import type { ScopedRequest } from './scoped-request';

/** Bun hands out a long string or buffer in chunks of at least this size, except for the last. */
const FULL_CHUNK = 16_384;
/** Stops the look at a stream that never has to wait. */
const MAX_CHUNKS = 64;

/**
 * Node 20 and 22 cancel a cloned body when a response that had it is collected, although middleware may have put it
 * into a new response by then. So those responses are kept for as long as the body.
 */
const CANCELS_WHEN_COLLECTED = !('bun' in process.versions);
const responsesOf = new WeakMap<ReadableStream, Response[]>();

/** Tells `scoped` when the client of a Fetch API request leaves. */
export function watchFetchRequest(scoped: ScopedRequest, { signal }: Request): void {
  const leave = (): void => scoped.endResponse(true);
  if (signal.aborted) return leave();
  signal.addEventListener('abort', leave);
  scoped.onResponseEnd(() => signal.removeEventListener('abort', leave));
}

/**
 * Tells `scoped` when a Fetch API response has ended, which is at once if its body is complete.
 * For a streamed body it gives a response to send in its place.
 */
export async function watchFetchResponse(
  scoped: ScopedRequest,
  response: Response,
): Promise<Response | undefined> {
  if (await isComplete(response)) return void scoped.endResponse(false);
  return new Response(watchedStream(scoped, response.body!), response);
}

/**
 * The Fetch API shows every body as a stream, so this reads a copy to see whether it ends without waiting.
 * The original is not touched, because Bun would then lose its length and its implied content type.
 */
export async function isComplete(response: Response): Promise<boolean> {
  const reader = copyOfBody(response)?.getReader();
  if (!reader) return true;
  let immediate: NodeJS.Immediate | undefined;
  const complete = await new Promise<boolean>((resolve) => {
    immediate = setImmediate(resolve, false);
    endsAsOnePiece(reader).then(resolve, () => resolve(false));
  });
  clearImmediate(immediate);
  if (!complete) reader.cancel().catch(ignore);
  return complete;
}

function copyOfBody(response: Response): ReadableStream<Uint8Array> | null {
  try {
    const copy = response.clone();
    if (CANCELS_WHEN_COLLECTED && response.body) responsesOf.set(response.body, [response, copy]);
    return copy.body;
  } catch {
    // The body has been read or locked, so there is nothing left to send.
    return null;
  }
}

async function endsAsOnePiece(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<boolean> {
  for (let chunks = 0; chunks < MAX_CHUNKS; chunks++) {
    const { done, value } = await reader.read();
    if (done) return true;
    if (value.length < FULL_CHUNK) return (await reader.read()).done;
  }
  return false;
}

function watchedStream(scoped: ScopedRequest, body: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  // The source must not be read on once the scope has gone, and its `cancel` may still need the scope.
  scoped.onResponseEnd(() => void scoped.run(() => reader.cancel().catch(ignore), undefined));
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { done, value } = await reader.read();
          if (!done) return controller.enqueue(value);
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        scoped.endResponse(false);
      },
      cancel: () => scoped.endResponse(true),
    },
    { highWaterMark: 0 },
  );
}

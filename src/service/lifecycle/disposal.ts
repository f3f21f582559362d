import type { Container } from '../../container/container';
import { passOver, unfinishedIn } from '../../container/components';
import type { StopReport } from './errors';
import { settlesWithin } from './time';

/** Disposal gets `graceMs`, but at least this long. */
export const MIN_DISPOSAL_MS = 3000;
/** After that, the wait for the remaining disposers begins at this, and halves each time that one is stuck. */
const OVERTIME_MS = 1000;

/**
 * Disposes the container, and passes over whatever is stuck. It ends within its limit and twice `OVERTIME_MS`.
 * What has outlasted an earlier time limit gets only `leftoverMs`, so that it does not use up this one too.
 */
export async function disposeInTime(
  container: Container,
  graceMs: number,
  leftoverMs: number | undefined,
  report: StopReport,
): Promise<void> {
  const fail = (error: unknown): void => void report.failures.push({ what: 'Disposal', error });
  const limit = Math.max(graceMs, MIN_DISPOSAL_MS);
  const firstMs = leftoverMs !== undefined && unfinishedIn(container).length > 0 ? leftoverMs : limit;
  const disposed = container.dispose().catch(fail);

  let waited = 0;
  let isReported = false;
  for (const ms of waits(firstMs, limit)) {
    if (await settlesWithin(ms, disposed)) return;
    waited += ms;
    if (waited > 0 && !isReported) {
      fail(new Error(`it was not finished after ${waited} ms`));
      isReported = true;
    }
    const stuck = passOver(container);
    for (const name of stuck) report.passedOver.push(name);
    if (stuck.length === 0 && waited >= limit) return;
  }
}

function* waits(firstMs: number, limit: number): Generator<number> {
  yield firstMs;
  if (limit - firstMs > OVERTIME_MS) yield limit - firstMs;
  for (let ms = OVERTIME_MS; ; ms /= 2) yield ms;
}

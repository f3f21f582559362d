import { passOver, unfinishedIn } from '../../container/components';
import type { Container } from '../../container/container';
import type { StopReport } from './errors';
import { settlesWithin } from './time';

/** Disposal gets `graceMs`, but at least this long. */
const MIN_DISPOSAL_MS = 3000;
/** After that, the wait for the remaining disposers begins at this, and halves each time that one is stuck. */
const OVERTIME_MS = 1000;

/** Disposes the container, and passes over whatever is stuck. It ends within its limit and twice `OVERTIME_MS`. */
export async function disposeInTime(
  container: Container,
  graceMs: number,
  report: StopReport,
): Promise<void> {
  const fail = (error: unknown): void => void report.failures.push({ what: 'Disposal', error });
  const limit = Math.max(graceMs, MIN_DISPOSAL_MS);
  // What has outlasted the grace period must not use up the disposers' time too.
  const firstMs = report.timeout && unfinishedIn(container).length > 0 ? MIN_DISPOSAL_MS : limit;
  const disposed = container.dispose().catch(fail);

  let waited = 0;
  for (const ms of waits(firstMs, limit)) {
    if (await settlesWithin(ms, disposed)) return;
    if (waited === 0) fail(new Error(`it was not finished after ${ms} ms`));
    waited += ms;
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

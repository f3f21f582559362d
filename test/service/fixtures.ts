import { Container, type Token } from 'tenon-di';
import { start, type StartOptions } from 'tenon-di/node';

/** A container whose parts record their hooks and their disposal in `events`. */
export function recording(container = new Container(), events: string[] = []) {
  type Hooks = { start?: () => unknown; stop?: () => unknown };

  function part(name: string, deps: readonly unknown[] = [], hooks: Hooks = {}) {
    container
      .bind(name)
      .toFactory(deps as Token[], () => ({}))
      .onStart(() => (events.push(`start ${name}`), hooks.start?.()))
      .onStop(() => (events.push(`stop ${name}`), hooks.stop?.()))
      .onDispose(() => events.push(`dispose ${name}`));
  }

  return { container, events, part, run: (options?: StartOptions) => run(container, options) };
}

export const run = (container: Container, options?: StartOptions) =>
  start(container, { signals: [], ...options });

export const failing = (message: string) => () => Promise.reject(new Error(message));

/** Whether a promise has settled once everything that is ready has run. */
export async function hasSettled(promise: Promise<unknown>) {
  let settled = false;
  promise.finally(() => (settled = true)).catch(() => {});
  for (let turn = 0; turn < 5; turn++) await new Promise((resolve) => setImmediate(resolve));
  return settled;
}

afterEach(() => {
  jest.restoreAllMocks();
  jest.useRealTimers();
});

/** A logger that keeps what it is told. */
export function recordingLogger() {
  const lines: string[] = [];
  const note = (level: string) => (message: string) => void lines.push(`${level}: ${message}`);
  return { lines, logger: { info: note('info'), error: note('error') } };
}

export const useFakeTimers = () =>
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'queueMicrotask'] });

/** Silences process warnings, and gives a function that lists them. */
export function recordWarnings() {
  const spy = jest.spyOn(process, 'emitWarning').mockImplementation();
  return () => spy.mock.calls.map(([message]) => String(message));
}

export const never = () => new Promise<never>(() => {});

import type { ServiceState } from './state';

/** The outcome of one health check. */
export interface HealthCheckResult {
  /** The name of the provider that has the check. */
  readonly name: string;
  /** Whether the check passed. */
  readonly ok: boolean;
  /** How long the check took. */
  readonly ms: number;
  /** What the check threw, or an error that says that it ran out of time. */
  readonly error?: unknown;
}

/** Whether a service can take work. */
export interface Health {
  /** True only while the service is running and every check passes. */
  readonly ready: boolean;
  /** The state of the service when the checks had ended. */
  readonly state: ServiceState;
  /** This is empty unless the service is running. */
  readonly checks: readonly HealthCheckResult[];
}

/** A container as something that starts and stops. `start` and the token `SERVICE` give the same one. */
export interface Service {
  /** How far the service has got. */
  readonly state: ServiceState;
  /**
   * Fires `STOP_SIGNAL`, runs the stop hooks, waits for the running work, and disposes the container.
   * It rejects with `STOP_FAILED` after a time-out or a failure. A second call waits for the first.
   */
  stop(): Promise<void>;
  /**
   * Begins to stop because of `error`, which becomes the `cause` of `STOP_FAILED`.
   * If the service handles signals, the error is reported and the process exits with 1.
   */
  fail(error: unknown): void;
  /** Runs the health checks. It never rejects. */
  health(): Promise<Health>;
  /** Calls `stop`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

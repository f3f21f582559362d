// A queue worker: a scope for each job, and at most two jobs at a time.
// On SIGTERM it finishes the jobs that it has begun, and takes no more.
// With LOG_LEVEL=info it logs its life, and the address of its /livez and /readyz.
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { Container, getter, HealthCheck, Injectable, InjectionToken, OnStart, PreDestroy } from 'tenon-di';
import { HttpServer, runInScope, start, STOP_SIGNAL } from 'tenon-di/node';

type Job = { id: number; to: string };
const JOB = new InjectionToken<Job>('Job');
const CONCURRENCY = 2;
// Set SEND_MS=5000 to have time for Ctrl-C.
const SEND_MS = Number(process.env.SEND_MS ?? 0);

// This stands for a database with a table of jobs.
@Injectable()
class Queue {
  private isConnected = true;
  private readonly jobs = ['ada@example.com', 'nobody', 'bo@example.com', 'cy@example.com'].map((to, i) => ({
    id: i + 1,
    to,
  }));

  take(): Job | undefined {
    return this.jobs.shift();
  }

  @HealthCheck()
  ping(): boolean {
    return this.isConnected;
  }

  @PreDestroy()
  disconnect(): void {
    this.isConnected = false;
  }
}

// A singleton, which reads the job at hand through a getter.
@Injectable({ deps: [getter(JOB)] })
class Log {
  constructor(private readonly job: () => Job) {}

  write(text: string): void {
    console.log(`job ${this.job().id}: ${text}`);
  }
}

// One for each job, closed whether the job succeeds or fails.
@Injectable({ scope: 'request' })
class Connection {
  static open = 0;
  static peak = 0;

  constructor() {
    Connection.peak = Math.max(Connection.peak, ++Connection.open);
  }

  async send(to: string): Promise<void> {
    await sleep(SEND_MS);
    if (!to.includes('@')) throw new Error(`"${to}" is no address`);
  }

  @PreDestroy()
  close(): void {
    Connection.open--;
  }
}

@Injectable({ scope: 'request', deps: [JOB, Connection, Log] })
class WelcomeMail {
  constructor(
    private readonly job: Job,
    private readonly connection: Connection,
    private readonly log: Log,
  ) {}

  async run(): Promise<void> {
    await this.connection.send(this.job.to);
    this.log.write(`sent to ${this.job.to}`);
  }
}

@Injectable({ deps: [Container, Queue, STOP_SIGNAL] })
class Worker {
  idle: Promise<unknown> | undefined;

  constructor(
    private readonly container: Container,
    private readonly queue: Queue,
    private readonly stopping: AbortSignal,
  ) {}

  // The loops are not awaited, since start() waits for this hook.
  @OnStart()
  begin(): void {
    this.idle = Promise.all(Array.from({ length: CONCURRENCY }, () => this.work()));
  }

  // A service that stops waits for each runInScope, so the loop only has to take no new job.
  private async work(): Promise<void> {
    while (!this.stopping.aborted) {
      const job = this.queue.take();
      if (!job) return;
      try {
        await runInScope(this.container, (scope) => scope.provide(JOB, job).resolve(WelcomeMail).run());
      } catch (error) {
        console.log(`job ${job.id}: failed, ${(error as Error).message}`);
      }
    }
  }
}

const container = new Container();
container.bind(JOB).toScopeValue();
container.bind(WelcomeMail).toSelf();
container.bind(Worker).toSelf();
// A worker has no routes, but an orchestrator still asks whether it is alive and ready.
const probes = { host: '127.0.0.1', port: Number(process.env.PORT ?? 0), health: true };
container
  .bind(HttpServer)
  .toFactory([Container], (c) => new HttpServer(c, (_, res) => res.writeHead(404).end(), probes));

const service = await start(container, { logger: pino({ level: process.env.LOG_LEVEL ?? 'warn' }) });
if (SEND_MS > 0) console.log('working');
// A real worker would wait for more jobs. This one stops when its queue is empty.
await container.resolve(Worker).idle;
await service.stop();
console.log(`connections: ${Connection.peak} at most, ${Connection.open} left open`);

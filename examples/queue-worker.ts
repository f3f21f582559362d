// A queue worker: a scope for each job, and at most two jobs at a time.
import { setImmediate as sendMail } from 'node:timers/promises';
import { Container, getter, Injectable, InjectionToken, PreDestroy } from 'tenon-di';
import { runInScope } from 'tenon-di/node';

type Job = { id: number; to: string };
const JOB = new InjectionToken<Job>('Job');
const CONCURRENCY = 2;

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
    await sendMail();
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

const container = new Container();
container.bind(JOB).toScopeValue();
container.validate(WelcomeMail);

const queue = ['ada@example.com', 'nobody', 'bo@example.com', 'cy@example.com'].map((to, i) => ({
  id: i + 1,
  to,
}));

async function work(): Promise<void> {
  for (let job = queue.shift(); job; job = queue.shift()) {
    try {
      await runInScope(container, (scope) => scope.provide(JOB, job).resolve(WelcomeMail).run());
    } catch (error) {
      console.log(`job ${job.id}: failed, ${(error as Error).message}`);
    }
  }
}

await Promise.all(Array.from({ length: CONCURRENCY }, work));
console.log(`connections: ${Connection.peak} at most, ${Connection.open} left open`);
await container.dispose();

import { Injectable, PostConstruct, PreDestroy } from 'tenon-di/decorators';

export type Log = string[];
export interface User {
  name: string;
}
export interface Plugin {
  name: string;
}
export interface Database extends AsyncDisposable {
  url: string;
}

export async function connect(log: Log): Promise<Database> {
  return { url: 'postgres://shop', [Symbol.asyncDispose]: async () => void log.push('close database') };
}

export class Audit implements Plugin {
  name = 'audit';
}

@Injectable()
export class Orders {
  constructor(
    readonly log: Log,
    readonly database: Database,
    readonly plugins: Plugin[],
  ) {}

  @PostConstruct() open() {
    this.log.push('open orders');
  }

  @PreDestroy() close() {
    this.log.push('close orders');
  }
}

export class Checkout {
  constructor(
    readonly user: User,
    readonly orders: () => Orders,
    readonly currency = 'EUR',
  ) {}

  buy() {
    const { log, database, plugins } = this.orders();
    log.push(`${this.user.name} pays ${this.currency} in ${database.url} with ${plugins[0]?.name}`);
  }
}

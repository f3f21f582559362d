import { Inject, Injectable, InjectionToken } from 'tenon-di';

export const fn = () => jest.fn();

export abstract class Mailer {
  abstract send(to: string): Promise<string>;
}

@Injectable()
export class Database {
  constructor() {
    throw new Error('This would connect');
  }
  query(_sql: string): string[] {
    throw new Error('This would query');
  }
}

@Injectable()
export class Users {
  constructor(readonly db: Database) {}
  emails() {
    return this.db.query('select email from users');
  }
}

@Injectable()
export class Newsletter {
  constructor(
    readonly users: Users,
    readonly mailer: Mailer,
  ) {}
  send() {
    return Promise.all(this.users.emails().map((to) => this.mailer.send(to)));
  }
}

export const NOW = new InjectionToken<() => number>('Now');

/** A class whose one dependency is `token`. */
export function consumerOf(token: Parameters<typeof Inject>[0]) {
  @Injectable()
  class Consumer {
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    constructor(@Inject(token as string) readonly dependency: any) {}
  }
  return Consumer;
}

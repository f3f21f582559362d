import { Container, InjectionToken } from 'tenon-di';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<T>()` compiles only if the type is exactly `T`, so `any` does not pass for it. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual]): void;
};

export declare class Database {
  query(sql: string): string[];
}

export declare class Clock {
  now(): number;
}

export declare class Users {
  constructor(db: Database, table: string, limit?: number);
  find(id: number): string;
}

export declare abstract class Mailer {
  abstract send(to: string): void;
}

export declare class SmtpMailer extends Mailer {
  constructor(host: string);
  send(to: string): void;
  quit(): void;
}

export declare class Cache<T> {
  get(key: string): T;
}

export declare class Connection {
  private constructor();
  static open(): Promise<Connection>;
  close(): void;
}

export const HOST = new InjectionToken<string>('Host');
export const PORT = new InjectionToken<number>('Port');
export const MODE = new InjectionToken<'development' | 'production'>('Mode');
export const USER = new InjectionToken<{ name: string } | null>('User');
export const KEY = Symbol('key');

export const container = new Container();

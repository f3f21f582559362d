import { Inject, Injectable, Lazy, PostConstruct, PreDestroy } from 'tenon-di';
import { Clock, HOST } from '../subjects.js';

@Injectable()
export class PrivateMembers {
  @Inject(HOST) #host!: string;
  @Lazy(Clock) accessor #clock!: Clock;

  @PostConstruct() #start(): string {
    return `${this.#host} ${this.#clock.now()}`;
  }

  @PreDestroy() #stop(): void {}

  restart(): void {
    this.#stop();
    this.#start();
  }
}

export class Misplaced {
  // @ts-expect-error -- nothing can be written to a getter
  @Inject(HOST) get host(): string {
    return '';
  }

  // A legacy decorator cannot tell a method from a setter by its type, and refuses at run time.
  // @ts-expect-error -- not for a method
  @Lazy(Clock) tick(): void {}
}

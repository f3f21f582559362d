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
}

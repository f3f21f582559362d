import assert from 'node:assert/strict';
import type { Instance, Service } from './application.js';

/** Checks built graphs: their shape, and that each instance is as fresh or as shared as its scope says. */
export class Checker {
  private readonly singletons = new Map<Service, unknown>();
  private readonly seen = new WeakSet<object>();

  constructor(private readonly root: Service) {}

  /** `given` is the value that was provided or faked. The counts say how often interceptors and disposers ran. */
  check(result: unknown, given?: Instance, { calls = 0, disposals = 0 } = {}): void {
    const scoped = new Map<Service, unknown>();
    if (given) this.seen.add(given);
    const visit = (service: Service, instance: unknown): void => {
      const { name, Class, scope } = service;
      if (given instanceof Class) return assert(instance === given, `${name} is not the value given`);
      assert(instance instanceof Class, `${name} is missing, or of another class`);
      const shared = scope === 'singleton' ? this.singletons : scope === 'request' ? scoped : undefined;
      if (shared?.has(service)) return assert(instance === shared.get(service), `${name} was built twice`);
      assert(!this.seen.has(instance), `${name} was reused`);
      this.seen.add(instance);
      shared?.set(service, instance);
      if (service.disposable) assert.equal(instance.disposals, disposals, `Wrong disposal of ${name}`);
      if (service.hook) assert.equal(instance.hookCalls, 1, `The hook of ${name} did not run once`);
      if (service.intercepted) assert.equal(instance.interceptions, calls, `Wrong interception of ${name}`);
      // A getter may not be called once its scope has ended, so the job checks what it gives.
      for (const dep of service.needs) if (dep.name !== service.getter) visit(dep, instance[dep.key]);
    };
    visit(this.root, result);
  }
}

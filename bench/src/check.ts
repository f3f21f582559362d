import assert from 'node:assert/strict';
import type { Instance, Service } from './application.js';

/** Checks built graphs: their shape, and that each instance is as fresh or as shared as its scope says. */
export class Checker {
  private readonly singletons = new Map<Service, unknown>();
  private readonly seen = new WeakSet<object>();

  constructor(private readonly root: Service) {}

  /** `given` is the value that was provided or faked. `disposals` is how often each disposer must have run. */
  check(result: unknown, given?: Instance, disposals = 0): void {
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
      for (const dep of service.deps) visit(dep, instance[dep.key]);
    };
    visit(this.root, result);
  }
}

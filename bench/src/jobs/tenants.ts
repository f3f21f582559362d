// The cost of one tenant: a child container, its value, and a dozen container-scoped services.
import assert from 'node:assert/strict';
import type { Container } from '../../../dist/index.js';
import { decorate, load, valueOf, type Application, type Instance } from '../application.js';
import { importTenon } from '../build.js';
import { Checker } from '../check.js';
import { tenant } from '../graphs.js';
import type { Measure, Trial } from '../job.js';
import { heapUsed } from '../memory.js';
import { KEPT, nanosecondsPer } from '../timing.js';

const tenon = await importTenon('.');

const TENANTS = 1000;

interface Tenant {
  child: Container;
  value: Instance;
  result: unknown;
}

/** A root container and its tenants, which all stay alive. */
interface Tenancy {
  add(): void;
  /** Checks the newest `count` tenants. */
  check(count: number): void;
}

function applicationOf({ idiom }: Trial): Application {
  const application = load(tenant(), idiom);
  for (const service of application.services)
    if (service.scope !== 'value') decorate(service, tenon.Injectable());
  return application;
}

function tenancyOf(application: Application): Tenancy {
  const Root = application.root.Class;
  const Value = valueOf(application)!.Class;
  const container = new tenon.Container();
  for (const { Class, scope } of application.services) {
    if (scope === 'value') container.bind(Class).toChildValue();
    else if (scope === 'request') container.bind(Class).toSelf().inContainerScope();
    else container.bind(Class).toSelf();
  }
  const tenants: Tenant[] = [];
  return {
    add() {
      const [child, value] = [container.createChildContainer(), new Value()];
      child.bind(Value).toValue(value);
      tenants.push({ child, value, result: child.resolve(Root) });
    },
    check(count) {
      const checker = new Checker(application.root);
      for (const { child, value, result } of tenants.slice(-count)) {
        checker.check(result, value);
        assert(child.resolve(Root) === result, 'The child did not keep its instance');
      }
    },
  };
}

/** The mean time to add a tenant. When a root container has all its tenants, the loop starts on a new one. */
export const time: Measure = (trial) => {
  const size = trial.contender.options.tenants ?? TENANTS;
  const application = applicationOf(trial);
  let tenancy = tenancyOf(application);
  // The unit of work is a whole root, because a cost that grows with the tenants shows only in the last of them.
  const run = (count: number): void => {
    for (let done = 0; done < count; done += KEPT) {
      tenancy = tenancyOf(application);
      for (let i = 0; i < size; i++) tenancy.add();
    }
  };
  const perTenant = (nanoseconds: number): number => (nanoseconds * KEPT) / size;
  // A root's tenants live through several collections, so a steady mean takes longer than usual.
  return nanosecondsPer({ run, check: () => tenancy.check(KEPT), calls: size / KEPT }, 3 * trial.ms).then(
    perTenant,
  );
};

export const heap: Measure = async (trial) => {
  const size = trial.contender.options.tenants ?? TENANTS;
  const application = applicationOf(trial);
  // Several roots hold 1,000 tenants between them, so both sizes are measured over the same amount of heap.
  const filled = (): Tenancy[] =>
    Array.from({ length: TENANTS / size }, () => {
      const tenancy = tenancyOf(application);
      for (let i = 0; i < size; i++) tenancy.add();
      return tenancy;
    });

  // The first filling pays for compiled code, so that the second shows the containers alone.
  const first = filled();
  const before = await heapUsed();
  const second = filled();
  const bytes = ((await heapUsed()) - before) / TENANTS;
  for (const tenancy of [...first, ...second]) tenancy.check(size);
  return bytes;
};

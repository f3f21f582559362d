// An HTTP service for several tenants: a child container for each tenant, and a scope for each request.
import type { RequestListener } from 'node:http';
import { Container, getter, Injectable, INJECTION_POINT, InjectionToken, PreDestroy } from 'tenon-di';
import type { InjectionPoint } from 'tenon-di';
import { HttpServer, runInScope, start } from 'tenon-di/node';

type Tenant = { name: string; currency: string };
const TENANT = new InjectionToken<Tenant>('Tenant');
const AMOUNT = new InjectionToken<number>('Amount');

// Each class gets a logger with its own name. The getter reads the tenant of the request that is running.
@Injectable({ scope: 'transient', deps: [INJECTION_POINT, getter(TENANT, { outside: null })] })
class Logger {
  constructor(
    private readonly at: InjectionPoint,
    private readonly tenant: () => Tenant | null,
  ) {}

  info(text: string): void {
    console.log(`[${this.tenant()?.name ?? 'all'}] ${this.at.consumerName}: ${text}`);
  }
}

// All tenants share this one, because the root binds it.
@Injectable({ deps: [Logger] })
class Gateway {
  private charges = 0;

  constructor(private readonly logger: Logger) {}

  charge(amount: number, currency: string): void {
    this.logger.info(`charge ${++this.charges} is ${amount} ${currency}`);
  }

  @PreDestroy()
  close(): void {
    this.logger.info('closed');
  }
}

// Each tenant has one, which is disposed with the tenant's container.
@Injectable({ scope: 'container', deps: [TENANT, Gateway, Logger] })
class Ledger {
  private total = 0;

  constructor(
    private readonly tenant: Tenant,
    private readonly gateway: Gateway,
    private readonly logger: Logger,
  ) {}

  add(amount: number): string {
    this.gateway.charge(amount, this.tenant.currency);
    this.total += amount;
    return `${this.total} ${this.tenant.currency}`;
  }

  @PreDestroy()
  close(): void {
    this.logger.info(`closed at ${this.total}`);
  }
}

@Injectable({ scope: 'request', deps: [AMOUNT, Ledger] })
class Payment {
  constructor(
    private readonly amount: number,
    private readonly ledger: Ledger,
  ) {}

  run(): string {
    return `the total is ${this.ledger.add(this.amount)}`;
  }
}

const root = new Container();
root.bind(TENANT).toChildValue();
root.bind(AMOUNT).toScopeValue();
root.bind(Gateway).toSelf();
// This checks the wiring of every tenant, before there is one.
root.validate(Payment);

const tenants = new Map<string, Container>();

function addTenant(tenant: Tenant): void {
  const child = root.createChildContainer();
  child.bind(TENANT).toValue(tenant);
  tenants.set(tenant.name, child);
}

async function removeTenant(name: string): Promise<void> {
  const child = tenants.get(name);
  tenants.delete(name);
  await child?.dispose();
}

// It serves POST /<tenant>/<amount>. A real service would take the tenant from the caller's credentials.
const app: RequestListener = (request, response) => {
  const [, name, amount] = request.url!.split('/');
  const tenant = tenants.get(name);
  if (!tenant) return void response.writeHead(404).end('no such tenant');
  runInScope(tenant, (scope) => scope.provide(AMOUNT, Number(amount)).resolve(Payment).run()).then(
    (text) => response.end(text),
    (error: unknown) => {
      console.error(error);
      response.writeHead(500).end();
    },
  );
};
root.bind(HttpServer).toFactory([Container], (c) => new HttpServer(c, app, { host: '127.0.0.1' }));
const service = await start(root);

async function pay(name: string, amount: number): Promise<void> {
  const response = await fetch(`${root.resolve(HttpServer).url}/${name}/${amount}`, { method: 'POST' });
  console.log(`${name} got ${response.status}: ${await response.text()}`);
}

addTenant({ name: 'acme', currency: 'USD' });
addTenant({ name: 'globex', currency: 'EUR' });
await pay('acme', 10);
await pay('globex', 7);
await pay('acme', 5);
await removeTenant('acme');
await pay('acme', 1);

await service.stop();

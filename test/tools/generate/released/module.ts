import type { Bind, Factory, PerRequest, Wiring } from 'tenon-di/wiring';
import type { Audit, Checkout, connect, Log, Plugin, User } from './shop.js';

export interface Shop extends Wiring {
  inputs: { log: Log };
  scopeInputs: { user: User };
  providers: [Factory<typeof connect>, Bind<Plugin, Audit>, PerRequest<Checkout>];
  exports: { checkout: Checkout };
}

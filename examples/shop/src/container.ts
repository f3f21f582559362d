import { ConditionalModule, Container, ContainerModule } from 'tenon-di';
import { CONFIG, configModule } from './config.js';
import { HealthController, OrderController, ProductController } from './controllers.js';
import { Database, openPglite, openPostgres } from './database.js';
import { LOG_OUTPUT, Logger } from './logger.js';
import { restockModule } from './restock.js';
import { Schema } from './schema.js';
import { Server } from './server.js';

// What these classes reach is @Injectable, and needs no binding of its own.
const shopModule = new ContainerModule((container) => {
  container.bind(LOG_OUTPUT).toValue(console.log);
  container.bind(Schema).toSelf();
  container.bind(Server).toSelf();
  container.bind(HealthController).toSelf();
  container.bind(ProductController).toSelf();
  container.bind(OrderController).toSelf();
});

/** Wires the shop and constructs nothing, so `tenon check` and `tenon graph` can load it too. */
export default async function createContainer(env: NodeJS.ProcessEnv = process.env): Promise<Container> {
  const container = new Container();
  const hasServer = (): boolean => Boolean(container.resolve(CONFIG).databaseUrl);
  const close = (db: Database): Promise<void> => db.close();
  const ping = (db: Database): Promise<unknown> => db.query('SELECT 1');

  await container.loadAsyncModules([
    configModule(env),
    new ConditionalModule(hasServer, (c) =>
      c.bind(Database).toAsyncFactory([CONFIG, Logger], openPostgres).onHealthCheck(ping).onDispose(close),
    ),
    new ConditionalModule(
      () => !hasServer(),
      (c) => c.bind(Database).toAsyncFactory([], openPglite).onHealthCheck(ping).onDispose(close),
    ),
    shopModule,
    restockModule,
  ]);
  return container;
}

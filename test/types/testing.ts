import { jest } from '@jest/globals';
import { factoryOf, InjectionToken, named, type Container } from 'tenon-di';
import { testUnit } from 'tenon-di/testing';
import { container, Connection, Database, Mailer, PORT, typeOf, USER, Users } from './subjects.js';

declare class Orders {
  private readonly db: Database;
  currency: string;
  total(id: number): Promise<number>;
  audit?(id: number): boolean;
}
const NOW = new InjectionToken<(zone: string) => number>('Now');

const tested = await testUnit(Users, {
  fn: jest.fn,
  real: [Database, PORT, 'name'],
  from: container,
  setup(c, mockOf) {
    typeOf(c).is<Container>();
    mockOf(Database).query.mockReturnValue([]);
  },
});
const { unit, mockOf } = tested;
typeOf(unit).is<Users>();
typeOf(tested.container).is<Container>();

mockOf(Orders).total.mockResolvedValueOnce(1).mockRejectedValue(new Error()).mockClear();
mockOf(Orders).total.mockImplementation(async (id) => (typeOf(id).is<number>(), 1));
mockOf(Orders).audit.mockReturnValue(true);
mockOf(Orders).currency = 'EUR';
typeOf(mockOf(Orders).total.mock.calls).is<[id: number][]>();
typeOf(mockOf(Orders).total(1)).is<Promise<number>>();
mockOf(Orders) satisfies Orders;
mockOf(Mailer).send.mockReturnValue(undefined);
mockOf(Connection).close.mockReset();
mockOf(named(Database, 'read')).query.mockReturnValue(['row']);
mockOf(NOW).mockReturnValue(1);
mockOf(factoryOf(Orders, [PORT])).mockReturnValue(mockOf(Orders));
typeOf(mockOf(factoryOf(Orders, [PORT])).owned.mock.calls[0][0]).is<number>();
mockOf(new InjectionToken<{ readonly port: number }>('Config')).port = 80;
mockOf(USER).name = 'ada';
mockOf<Mailer>('mailer').send.mockClear();
mockOf('untyped').anything.mockReturnValue(1);

// @ts-expect-error -- no such method
mockOf(Orders).totl.mockClear();
// @ts-expect-error -- the result is a number
mockOf(Orders).total.mockResolvedValue('1');
// @ts-expect-error -- so is that of a chained call
mockOf(Orders).total.mockResolvedValueOnce(1).mockResolvedValue('1');
// @ts-expect-error -- the result is a promise
mockOf(Orders).total.mockReturnValue(1);
// @ts-expect-error -- the argument is a number
mockOf(Orders).total('1');
// @ts-expect-error -- a property is not a mock function
mockOf(Orders).currency.mockReturnValue('EUR');
// @ts-expect-error -- the function gives a number
mockOf(NOW).mockReturnValue('noon');
// @ts-expect-error -- fn is required
await testUnit(Users, {});
// @ts-expect-error -- fn must make a function
await testUnit(Users, { fn: () => 1 });
// @ts-expect-error -- an instance is not a token
await testUnit(Users, { fn: jest.fn, real: [unit] });

declare class Client {
  readonly user: { findMany(take: number): Promise<string[]>; profile: { load(): number } };
  http: { (url: string): string; get(url: string): string };
  cache?: { clear(): boolean };
  parent: Client;
  settings: { port: number; hosts: string[]; since: Date; limits: Map<string, number> };
  queue: { size(): number };
}
const client = mockOf(Client);
client.user.findMany.mockResolvedValue(['ada']);
typeOf(client.user.findMany.mock.calls).is<[take: number][]>();
client.parent.parent.user.profile.load.mockReturnValue(1);
client.http.mockReturnValue('page');
client.http.get.mockReturnValue('page');
client.cache!.clear.mockReturnValue(true);
client.cache = undefined;
client.settings = { port: 80, hosts: ['a'], since: new Date(), limits: new Map() };
client.settings.port = 81;
client.queue = { size: jest.fn(() => 1) };
client satisfies Client;

// @ts-expect-error -- a member of a member is checked too
client.user.findMany.mockResolvedValue([1]);
// @ts-expect-error -- no such method
client.user.findOne.mockClear();

const custom = await testUnit(Users, { fn: () => Object.assign(() => {}, { callCount: 0 }) });
typeOf(custom.mockOf(Database).query.callCount).is<number>();

// An API client as OpenAPI generators write them: an abstract class as the token, an injected transport,
// optional auth, and one module that sets it up.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Container, ContainerModule, Injectable, InjectionToken, optional, type Module } from 'tenon-di';

type Transport = (url: URL, init: RequestInit) => Promise<Response>;
type Pet = { name: string; owner?: string };

const BASE_URL = new InjectionToken<string>('BaseUrl');
const TRANSPORT = new InjectionToken<Transport>('Transport');
const ACCESS_TOKEN = new InjectionToken<string>('AccessToken');

abstract class PetsApi {
  abstract getPet(name: string): Promise<Pet>;
}

@Injectable({ deps: [BASE_URL, TRANSPORT, optional(ACCESS_TOKEN)] })
class HttpPetsApi implements PetsApi {
  constructor(
    private readonly baseUrl: string,
    private readonly send: Transport,
    private readonly accessToken?: string,
  ) {}

  async getPet(name: string): Promise<Pet> {
    const headers = new Headers();
    if (this.accessToken) headers.set('authorization', `Bearer ${this.accessToken}`);
    const response = await this.send(new URL(`pets/${encodeURIComponent(name)}`, this.baseUrl), { headers });
    if (!response.ok) throw new Error(`getPet failed with status ${response.status}`);
    return (await response.json()) as Pet;
  }
}

function petsClient(baseUrl: string): Module {
  return new ContainerModule((container) => {
    container.bind(BASE_URL).toValue(baseUrl);
    if (!container.isBound(TRANSPORT)) container.bind(TRANSPORT).toValue((url, init) => fetch(url, init));
    container.bind(PetsApi).toClass(HttpPetsApi);
  });
}

// A server to call, which names the owner only to a caller with the token.
const server = createServer((req, res) => {
  if (req.url !== '/pets/Rex') return void res.writeHead(404).end();
  const owner = req.headers.authorization === 'Bearer let-me-in' ? 'Ada' : undefined;
  res.setHeader('content-type', 'application/json').end(JSON.stringify({ name: 'Rex', owner }));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const anonymous = new Container();
anonymous.loadModule(petsClient(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`));
const signedIn = anonymous.createChildContainer({ isolate: [PetsApi] });
signedIn.bind(ACCESS_TOKEN).toValue('let-me-in');

console.log('anonymous:', JSON.stringify(await anonymous.resolve(PetsApi).getPet('Rex')));
console.log('signed in:', JSON.stringify(await signedIn.resolve(PetsApi).getPet('Rex')));
server.close();

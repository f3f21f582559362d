// The text of each @ts-expect-error is what the compiler's message must contain.
import { expectType } from './expect-type.js';
import { Container, InjectionToken, type RequestScope, type Resolver } from 'tenon-di';
import { scopePerRequest } from 'tenon-di/express';
import { runInScope } from 'tenon-di/node';
import { layer, type TypedContainer, type TypedScope } from 'tenon-di/typed';

class Cart {
  constructor(readonly user: string) {}
}
const LIMIT = new InjectionToken<number>('Limit');

const app = layer<{ secret: string }>()
  .value('port', 80)
  .scopeValue<'user', string>('user')
  .class('cart', Cart, ['user'], { scope: 'request' })
  .provide(layer().value('secret', 's'))
  .build();
const child = app.createChildContainer({ isolate: ['cart'] }).createChildContainer();
const scope = child.createScope().provide('user', 'ada');

expectType(child.resolve('port')).is<number>(true);
expectType(child.tryResolve('port')).is<number | undefined>(true);
expectType(child.resolveAll('port')).is<number[]>(true);
expectType(child.resolveAllAsync('port')).is<Promise<number[]>>(true);
expectType(scope.resolve('cart')).is<Cart>(true);
expectType(scope.resolveAsync('cart')).is<Promise<Cart>>(true);

// Other tokens work as on any container.
child.bind(LIMIT).toValue(1);
child.bind(Cart).toSelf(['user']);
expectType(child.resolve(LIMIT)).is<number>(true);
expectType(scope.resolve(Cart)).is<Cart>(true);

// @ts-expect-error "prot"
app.resolve('prot');
// @ts-expect-error "secret"
app.resolve('secret');
// @ts-expect-error "prot"
app.tryResolve('prot');
// @ts-expect-error "prot"
void child.resolveAsync('prot');
// @ts-expect-error "prot"
child.resolveAll('prot');
// @ts-expect-error "kart"
scope.resolve('kart');
// @ts-expect-error "usr"
scope.provide('usr', 'ada');
// @ts-expect-error 'string'
scope.provide('user', 1);
// @ts-expect-error "kart"
app.createChildContainer({ isolate: ['kart'] });
// @ts-expect-error "kart"
app.validate('kart');
// @ts-expect-error "prot"
child.unbind('prot');
// @ts-expect-error "prot"
child.bind('prot');
// @ts-expect-error 'number'
child.bind('port').toValue('80');
// @ts-expect-error 'number'
child.rebind('port').toValue('80');
// @ts-expect-error 'number'
child.append('port').toValue('80');

// It fits wherever the untyped one does.
export const plain: [Container, Resolver, RequestScope] = [app, app, scope];
export const narrower: TypedContainer<{ port: number }> = app;
new Container({ parent: app });
scopePerRequest(app);
void runInScope(app, (job: TypedScope<{ cart: Cart }>) => expectType(job.resolve('cart')).is<Cart>(true));

import { Injectable, Intercept } from 'tenon-di';
import { HttpError } from './http-error.js';
import { OrderRepository, ProductRepository, type Item, type Order } from './repositories.js';
import { Timing } from './timing.js';

@Injectable()
export class Shipping {
  centsFor(subtotal: number): number {
    return subtotal >= 5000 ? 0 : 500;
  }
}

@Injectable({ scope: 'request' })
@Intercept(Timing)
export class OrderService {
  constructor(
    private readonly products: ProductRepository,
    private readonly orders: OrderRepository,
    private readonly shipping: Shipping,
  ) {}

  history(customer: string): Promise<Order[]> {
    return this.orders.of(customer);
  }

  /** Takes the items from stock and records the order. The request's transaction makes that all or nothing. */
  async place(customer: string, items: Item[]): Promise<Order> {
    let subtotal = 0;
    // Orders that lock their products in the same sequence cannot deadlock.
    for (const item of [...items].sort((a, b) => a.sku.localeCompare(b.sku))) {
      const product = await this.products.lock(item.sku);
      if (!product) throw new HttpError(422, `There is no product "${item.sku}"`);
      if (product.stock < item.quantity)
        throw new HttpError(409, `Only ${product.stock} of "${item.sku}" left`);
      await this.products.take(item);
      subtotal += product.cents * item.quantity;
    }
    return this.orders.add({ customer, items, cents: subtotal + this.shipping.centsFor(subtotal) });
  }
}

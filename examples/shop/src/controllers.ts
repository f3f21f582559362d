import type { Request, Response } from 'express';
import { Inject, Injectable } from 'tenon-di';
import { SERVICE, type Service } from 'tenon-di/node';
import { z } from 'zod';
import { CurrentUser } from './current-user.js';
import { HttpError } from './http-error.js';
import { ProductRepository, type Order, type Product } from './repositories.js';
import { OrderService } from './services.js';

const item = z.object({ sku: z.string().regex(/^[a-z0-9-]{1,40}$/), quantity: z.int().min(1).max(100) });
const newOrder = z.object({ items: z.array(item).min(1).max(20) });

/** Gives the service's health in a form of the shop's own. The server itself answers /livez and /readyz. */
@Injectable()
export class HealthController {
  constructor(@Inject(SERVICE) private readonly service: Service) {}

  async check(_req: Request, res: Response): Promise<void> {
    const { ready } = await this.service.health();
    res.status(ready ? 200 : 503).json({ status: ready ? 'ok' : 'unavailable' });
  }
}

@Injectable({ scope: 'request' })
export class ProductController {
  constructor(private readonly products: ProductRepository) {}

  list(): Promise<Product[]> {
    return this.products.list();
  }
}

@Injectable({ scope: 'request' })
export class OrderController {
  constructor(
    private readonly user: CurrentUser,
    private readonly orders: OrderService,
  ) {}

  list(): Promise<Order[]> {
    return this.orders.history(this.user.requireName());
  }

  place(body: unknown): Promise<Order> {
    const customer = this.user.requireName();
    const { data, error } = newOrder.safeParse(body);
    if (error) {
      const [{ path, message }] = error.issues;
      throw new HttpError(400, `${path.join('.') || 'JSON body'}: ${message}`);
    }
    return this.orders.place(customer, data.items);
  }
}

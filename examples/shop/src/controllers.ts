import type { Request, Response } from 'express';
import { Injectable } from 'tenon-di';
import { z } from 'zod';
import { CurrentUser } from './current-user.js';
import { HttpError } from './http-error.js';
import { ProductRepository } from './repositories.js';
import { OrderService } from './services.js';

const item = z.object({ sku: z.string().regex(/^[a-z0-9-]{1,40}$/), quantity: z.int().min(1).max(100) });
const newOrder = z.object({ items: z.array(item).min(1).max(20) });

@Injectable()
export class ProductController {
  constructor(private readonly products: ProductRepository) {}

  async list(_req: Request, res: Response): Promise<void> {
    res.json(await this.products.list());
  }
}

@Injectable({ scope: 'request' })
export class OrderController {
  constructor(
    private readonly user: CurrentUser,
    private readonly orders: OrderService,
  ) {}

  async list(_req: Request, res: Response): Promise<void> {
    res.json(await this.orders.history(this.user.requireName()));
  }

  async place(req: Request, res: Response): Promise<void> {
    const customer = this.user.requireName();
    const { data, error } = newOrder.safeParse(req.body);
    if (error) {
      const [{ path, message }] = error.issues;
      throw new HttpError(400, `${path.join('.') || 'JSON body'}: ${message}`);
    }
    res.status(201).json(await this.orders.place(customer, data.items));
  }
}

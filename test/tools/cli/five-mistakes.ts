import { Container, forwardRef, Inject, Injectable, Named, named } from 'tenon-di';

interface Clock {
  now(): Date;
}

abstract class Mailer {}
abstract class Payments {}

@Injectable({ scope: 'request' })
class CurrentUser {}

// A singleton that would keep one request's user.
@Injectable()
class AuditLog {
  constructor(readonly user: CurrentUser) {}
}

// An interface in place of a token, and a loop back to OrderService.
@Injectable()
class Invoices {
  constructor(
    readonly clock: Clock,
    @Inject(forwardRef(() => OrderService)) readonly orders: unknown,
  ) {}
}

// A mistyped name, and one of two bindings.
@Injectable()
class OrderService {
  constructor(
    readonly invoices: Invoices,
    @Named('blk') readonly mailer: Mailer,
    readonly payments: Payments,
  ) {}
}

@Injectable({ scope: 'request' })
class OrderController {
  constructor(
    readonly orders: OrderService,
    readonly audit: AuditLog,
  ) {}
}

export const container = new Container();
container.bind(OrderController).toSelf();
container.bind(named(Mailer, 'bulk')).toClass(class BulkMailer {});
container.append(Payments).toClass(class Card {});
container.append(Payments).toClass(class Transfer {});

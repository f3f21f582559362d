// An online store with one mistake: the singleton AuditLog holds on to the current user.
import { Container, getter, lazy, optional } from '../../../dist/index.js';

class CheckoutController {}
class OrderController {}
class CatalogController {}
class InvoiceWorker {}
class CurrentUser {}
class Cart {}
class Checkout {}
class Orders {}
class Catalog {}
class Invoices {}
class Pricing {}
class Inventory {}
class OrderRepository {}
class ProductRepository {}
class StripeGateway {}
class SmtpMailer {}
class PdfRenderer {}
class SearchIndex {}
class AuditLog {}
class Logger {}

export const container = new Container();
const connect = async () => ({});

container.bind(CheckoutController).toSelf([Cart, Checkout]).inRequestScope();
container.bind(OrderController).toSelf([Orders, AuditLog]).inRequestScope();
container.bind(CatalogController).toSelf([Catalog]);
container.bind(InvoiceWorker).toSelf([Invoices]);
container.bind(Cart).toSelf([CurrentUser, Pricing]).inRequestScope();
container.bind(CurrentUser).toSelf(['Request']).inRequestScope();
container.bind(Checkout).toSelf([Orders, Pricing, Inventory, 'Payments']);
container.bind(Orders).toSelf([OrderRepository, 'Mailer', Logger]);
container.bind(Catalog).toSelf([ProductRepository, optional(SearchIndex)]);
container.bind(Invoices).toSelf([OrderRepository, 'Mailer', lazy(PdfRenderer)]);
container.bind(Pricing).toSelf([ProductRepository]).inTransientScope();
container.bind(Inventory).toSelf(['Database']);
container.bind(OrderRepository).toSelf(['Database']);
container.bind(ProductRepository).toSelf(['Database', 'Redis']);
container.bind(PdfRenderer).toSelf().inTransientScope();
container.bind(SearchIndex).toSelf();
container.bind(AuditLog).toSelf([CurrentUser]);
container.bind(Logger).toSelf([getter('Request')]);
container.bind('Payments').toClass(StripeGateway, ['Config']);
container.bind('Mailer').toClass(SmtpMailer, ['Config']);
container.bind('Database').toAsyncFactory(['Config'], connect);
container.bind('Redis').toAsyncFactory(['Config'], connect);
container.bind('Request').toScopeValue();
container.bind('Config').toValue({});

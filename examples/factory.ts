// A factory that takes run-time arguments beside injected ones: bind a function, and inject that.
import { Container, Injectable, InjectionToken } from 'tenon-di';

@Injectable()
class TaxRates {
  percentFor(country: string): number {
    return country === 'DE' ? 19 : 20;
  }
}

class Invoice {
  constructor(
    private readonly rates: TaxRates,
    readonly country: string,
    readonly net: number,
  ) {}

  get total(): number {
    return this.net + (this.net * this.rates.percentFor(this.country)) / 100;
  }
}

type NewInvoice = (country: string, net: number) => Invoice;
const NEW_INVOICE = new InjectionToken<NewInvoice>('NewInvoice');

@Injectable({ deps: [NEW_INVOICE] })
class Billing {
  constructor(private readonly newInvoice: NewInvoice) {}

  quote(country: string, net: number): string {
    return `${country}: ${net} net, ${this.newInvoice(country, net).total} with tax`;
  }
}

const container = new Container();
container
  .bind(NEW_INVOICE)
  .toFactory([TaxRates], (rates) => (country, net) => new Invoice(rates, country, net));
container.validate(Billing);

const billing = container.resolve(Billing);
console.log(billing.quote('DE', 100));
console.log(billing.quote('FR', 50));

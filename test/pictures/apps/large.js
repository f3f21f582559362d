// 2,000 providers: 285 features of seven classes, which use earlier features and five shared providers.
import { Container } from '../../../dist/index.js';

const AREAS =
  'Order Invoice Customer Product Shipment Payment Refund Coupon Review Stock Supplier Ticket Report Tax Account';
const TOPICS =
  'Import Export Search History Approval Archive Draft Audit Sync Alert Quota Policy Schedule Note Label Batch Rule Limit Feed';
const features = AREAS.split(' ').flatMap((area) => TOPICS.split(' ').map((topic) => area + topic));

export const container = new Container();
const classes = new Map();
const tokenOf = (name) => classes.get(name) ?? name;

function bind(name, deps) {
  classes.set(name, { [name]: class {} }[name]);
  return container.bind(tokenOf(name)).toSelf(deps.map(tokenOf));
}

container.bind('Config').toValue({});
container.bind('User').toScopeValue();
for (const name of ['Logger', 'Database', 'Redis']) bind(name, ['Config']);

features.forEach((name, index) => {
  const earlier = [2, 3, 7]
    .slice(0, Math.min(index, 3))
    .map((n) => `${features[Math.floor(index / n)]}Service`);
  bind(`${name}Mapper`, []).inTransientScope();
  bind(`${name}Repository`, ['Database', `${name}Mapper`, 'Logger']);
  bind(`${name}Cache`, ['Redis', `${name}Repository`]);
  bind(`${name}Service`, [`${name}Repository`, `${name}Cache`, 'Logger', ...earlier]);
  bind(`${name}Validator`, ['Config']).inTransientScope();
  bind(`${name}Guard`, ['User', 'Logger']).inRequestScope();
  bind(`${name}Controller`, [`${name}Service`, `${name}Validator`, `${name}Guard`]).inRequestScope();
});

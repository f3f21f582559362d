import { all, Container, getter, lazy, named, optional } from '../../dist/index.js';
import { describeGraph } from '../../dist/inspect.js';

/** Names that mean something to DOT, Mermaid, Markdown, HTML or KaTeX. Each must be drawn as it is. */
export const LITERAL_NAMES = [
  'say "hello"',
  "it's",
  'a"]; n0 --> n1; x["',
  '>]; n0 -> n1 [label=<x',
  'Map<string, Set<T>>',
  '{a|b} [c] (d)',
  '<img src=x onerror="document.title=1">',
  '<script>document.title=1</script>',
  '<br>',
  '&amp; &#65; &nbsp; &',
  '#quot; #35; #',
  'back\\slash \\N \\G \\n \\l \\\\ \\',
  '`code` **bold** _it_ __init__ ~~gone~~',
  '[link](x) ![image](x) www.example.com a@example.com',
  '$$$ $',
  '1. item',
  '- item',
  '---',
  '$$x^2$$',
  'fa:fa-user',
  '%% comment',
  '%%{init: {"theme": "dark"}}%%',
  'end',
  'direction TB',
  'style n0 fill:#f00;',
  'classDef x color:#f00;',
  'click n0 call alert()',
  'accTitle: x',
  'x@{ shape: circle }',
  'ﬂ°°60¶ß',
  'DATABASE_URL',
  'Größe 注文 🙂',
];

/** Names that cannot be drawn as they are, with what stands for each. */
export const REWRITTEN_NAMES = new Map([
  ['two\nlines', 'two\\u000alines'],
  ['\u001b[31mred\u0000', '\\u001b[31mred\\u0000'],
  ['\u202eesrever', '\\u202eesrever'],
  ['half \ud83d \uffff', 'half \ufffd \ufffd'],
  ['', '""'],
  [' ', '" "'],
  ['x'.repeat(20_000), `${'x'.repeat(120)}…`],
]);

/** One box for each name. */
export function graphOfNames(names) {
  const container = new Container();
  for (const name of names) container.bind(name).toValue(0);
  return describeGraph(container);
}

/** Every kind of node, edge and problem. */
export function brokenContainer() {
  class Orders {}
  class Billing {}
  class SmtpMailer {}
  class Audit {}
  class Checkout {}
  class Reports {
    constructor(source) {
      this.source = source;
    }
  }
  const container = new Container();
  const build = () => ({});
  container
    .bind(Checkout)
    .toSelf([Orders, 'Cart', all('Discount'), lazy(Reports)])
    .inRequestScope();
  container.bind(Orders).toSelf([Billing, 'Database', named('Mailer', 'blk'), 'Notifier']);
  container.bind(Billing).toSelf([Orders, 'Database', 'User', optional('Metrics')]);
  container.bind(Reports).toSelf();
  container.bind(Audit).toSelf([getter('User'), 'Discount']);
  container.bind('Cart').toFactory(['User'], build).inTransientScope();
  container.bind('User').toScopeValue();
  container.bind('Database').toAsyncFactory(['DatabaseUrl'], async () => ({}));
  container.bind('DatabaseUrl').toValue('postgres://localhost/shop');
  container.bind('Notifier').toAlias(named('Mailer', 'bulk'));
  container.bind(named('Mailer', 'bulk')).toClass(SmtpMailer);
  container.append('Discount').toClass(class Coupon {});
  container.append('Discount').toFactory(build);
  return container;
}

export function brokenGraph() {
  return describeGraph(brokenContainer());
}

// 2,000 providers that each use six others, chosen by a seeded generator, in 20 layers. A few lazy links make cycles.
import { Container, lazy } from '../../../dist/index.js';

let seed = 1;
const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;

export const container = new Container();
for (let i = 0; i < 2000; i++) {
  const lower = i - (i % 100);
  const deps = lower === 0 ? [] : Array.from({ length: 6 }, () => `Service${below(lower)}`);
  if (i % 50 === 0) deps.push(lazy(`Service${i % 500 === 0 ? i : below(2000)}`));
  container.bind(`Service${i}`).toFactory(deps, () => ({}));
}

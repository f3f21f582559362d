// Times the explorer on two graphs of 2,000 providers: npm run measure --prefix test/pictures
import { launchChromium } from './browser.js';
import { htmlOf, save } from './pages.js';

/* global requestAnimationFrame -- the callback of page.evaluate runs in the browser */

const RUNS = 5;
const browser = await launchChromium();

for (const [app, provider] of [
  ['large', 'Logger'],
  ['dense', 'Service150'],
]) {
  const times = {};
  const time = async (step, work) => {
    const start = performance.now();
    const result = await work();
    (times[step] ??= []).push(performance.now() - start);
    return result;
  };
  for (let run = 0; run < RUNS; run++) {
    const address = await time('write the page', () => save(htmlOf(app)));
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, offline: true });
    const painted = () =>
      page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    await time('open it', () => page.goto(address).then(painted));
    await time('search and select', async () => {
      await page.fill('#search', provider);
      await page.keyboard.press('Enter').then(painted);
    });
    await time('expand', () =>
      page
        .getByLabel(`Show more consumers of ${provider}`, { exact: true })
        .dispatchEvent('click')
        .then(painted),
    );
    await page.close();
  }
  for (const [step, all] of Object.entries(times)) {
    const sorted = all.map(Math.round).sort((a, b) => a - b);
    console.log(`${app}, ${step}: median ${sorted[RUNS >> 1]} ms, slowest ${sorted.at(-1)} ms`);
  }
}
await browser.close();

// Makes docs/explorer.png from the built package: npm run screenshot --prefix test/pictures
import { fileURLToPath } from 'node:url';
import { launchChromium } from './browser.js';
import { htmlOf, save } from './pages.js';

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 700 }, offline: true });
await page.goto(`${save(htmlOf('store'))}#provider=Checkout`);
await page.screenshot({ path: fileURLToPath(new URL('../../docs/explorer.png', import.meta.url)) });
await browser.close();

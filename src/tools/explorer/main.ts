// Starts the page, and connects its buttons, keys and address to the explorer.
import { providerInAddress, recordInAddress } from './address';
import type { PageData } from './data';
import { byId } from './dom';
import { Explorer } from './explorer';
import { providersOf } from './model';
import { Search } from './search';

const ZOOM_STEP = 1.25;

const data = JSON.parse(byId('data').textContent) as PageData;
document.title = `${data.title} · Tenon`;
byId('title').textContent = data.title;

const providers = providersOf(data);
const explorer = new Explorer(providers, (selected) => recordInAddress(selected, 'pushState'));
const search = new Search(providers, (provider) => explorer.goTo(provider));
const { picture } = explorer;

function followAddress(): void {
  const provider = providerInAddress(providers);
  // An address that names no provider is replaced, so that the back button does not stop at it.
  recordInAddress(provider, 'replaceState');
  if (provider) explorer.goTo(provider);
  else explorer.showOverview();
}
window.addEventListener('hashchange', followAddress);
if (location.hash) followAddress();

const COMMANDS: readonly { keys: string[]; button?: string; run: () => void }[] = [
  { keys: ['/'], run: () => search.focus() },
  { keys: ['Escape'], run: () => explorer.select(undefined) },
  { keys: ['f'], run: () => explorer.isolate() },
  { keys: ['o'], button: 'overview', run: () => explorer.showOverview() },
  { keys: ['n'], button: 'next-problem', run: () => explorer.stepThroughProblems(1) },
  { keys: ['p'], button: 'previous-problem', run: () => explorer.stepThroughProblems(-1) },
  { keys: ['+', '='], button: 'zoom-in', run: () => picture.viewport.zoom(ZOOM_STEP) },
  { keys: ['-'], button: 'zoom-out', run: () => picture.viewport.zoom(1 / ZOOM_STEP) },
  { keys: ['0'], button: 'fit', run: () => picture.fit() },
  { keys: ['ArrowLeft'], run: () => explorer.move('usedBy') },
  { keys: ['ArrowRight'], run: () => explorer.move('uses') },
  { keys: ['ArrowUp'], run: () => explorer.move('up') },
  { keys: ['ArrowDown'], run: () => explorer.move('down') },
];

for (const { button, run } of COMMANDS) if (button) byId(button).addEventListener('click', run);

document.addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === byId('search')) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const command = COMMANDS.find(({ keys }) => keys.includes(key));
  if (!command) return;
  event.preventDefault();
  command.run();
});

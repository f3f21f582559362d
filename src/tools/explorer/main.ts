// Starts the page, and connects its buttons, keys and address to the explorer.
import type { PageData } from './data';
import { byId } from './dom';
import { Explorer } from './explorer';
import { modelOf } from './model';
import { Search } from './search';

const ZOOM_STEP = 1.25;
const PAN_STEP = 80;

const data = JSON.parse(byId('data').textContent) as PageData;
document.title = `${data.title} · Tenon`;
byId('title').textContent = data.title;

const model = modelOf(data);
const explorer = new Explorer(model);
const search = new Search(model.providers, (provider) => explorer.goTo(provider));
const { viewport } = explorer.picture;

// Unlike `hashchange`, this comes before a pending timer could write the old view over the new address.
window.addEventListener('popstate', () => explorer.followAddress());
explorer.followAddress();

const COMMANDS: readonly { keys: string[]; button?: string; run: () => void }[] = [
  { keys: ['/'], run: () => search.focus() },
  { keys: ['Escape'], run: () => explorer.clear() },
  { keys: ['d'], run: () => byId('panel').focus() },
  { keys: ['a'], run: () => explorer.trace('usedBy') },
  { keys: ['u'], run: () => explorer.trace('uses') },
  { keys: ['f'], run: () => explorer.isolate() },
  { keys: ['o'], button: 'overview', run: () => explorer.showOverview() },
  { keys: ['n'], button: 'next-problem', run: () => explorer.stepThroughProblems(1) },
  { keys: ['p'], button: 'previous-problem', run: () => explorer.stepThroughProblems(-1) },
  { keys: ['+', '='], button: 'zoom-in', run: () => viewport.zoom(ZOOM_STEP) },
  { keys: ['-'], button: 'zoom-out', run: () => viewport.zoom(1 / ZOOM_STEP) },
  { keys: ['0'], button: 'fit', run: () => viewport.fit() },
  { keys: ['ArrowLeft'], run: () => explorer.move('usedBy') },
  { keys: ['ArrowRight'], run: () => explorer.move('uses') },
  { keys: ['ArrowUp'], run: () => explorer.move('up') },
  { keys: ['ArrowDown'], run: () => explorer.move('down') },
  { keys: ['Shift+ArrowLeft'], run: () => viewport.pan(PAN_STEP, 0) },
  { keys: ['Shift+ArrowRight'], run: () => viewport.pan(-PAN_STEP, 0) },
  { keys: ['Shift+ArrowUp'], run: () => viewport.pan(0, PAN_STEP) },
  { keys: ['Shift+ArrowDown'], run: () => viewport.pan(0, -PAN_STEP) },
];

for (const { button, run } of COMMANDS) if (button) byId(button).addEventListener('click', run);

document.addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === byId('search')) return;
  const key =
    event.key.length === 1 ? event.key.toLowerCase() : `${event.shiftKey ? 'Shift+' : ''}${event.key}`;
  const command = COMMANDS.find(({ keys }) => keys.includes(key));
  if (!command) return;
  event.preventDefault();
  command.run();
});

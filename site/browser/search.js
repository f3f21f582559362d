// Fills TypeDoc's search dialog with sections and excerpts. The dialog and its keys stay TypeDoc's own.
// The entries are part of this script, because a page that is opened from disk may not fetch anything.
import MiniSearch from 'minisearch';

/* global document, ENTRIES -- the build puts the entries in */

const entries = ENTRIES;
const MAX_RESULTS = 20;
const EXCERPT = { before: 50, length: 190 };
/** The manual answers most questions better than a member's summary does, or a page about the source. */
const WEIGHTS = { manual: 1, api: 0.45, source: 0.3 };
const STOP_WORDS = new Set('a an and can do does how i in is it my of the to what when why with'.split(' '));

const wordsIn = (text) => text.match(/[\p{L}\p{N}_]+/gu) ?? [];

let index;

function buildIndex() {
  const built = new MiniSearch({
    fields: ['heading', 'page', 'text'],
    tokenize: wordsIn,
    // A name such as `NO_SCOPE` or `runInScope` is also found by each of its parts.
    processTerm: (word) => [
      ...new Set([word, ...word.split(/_|(?<=[a-z])(?=[A-Z])/)].map((part) => part.toLowerCase())),
    ],
  });
  built.addAll(entries.map((entry, id) => ({ ...entry, id })));
  return built;
}

function find(query) {
  index ??= buildIndex();
  const phrase = wordsIn(query).join(' ').toLowerCase();
  const words = wordsIn(phrase).filter((word) => !STOP_WORDS.has(word));
  const options = {
    boost: { heading: 4, page: 1.5 },
    processTerm: (word) => word,
    prefix: true,
    fuzzy: (word) => (word.length > 5 ? 1 : 0),
    boostDocument: (id) => {
      const { kind, heading, text } = entries[id];
      const title = wordsIn(heading).join(' ').toLowerCase();
      const hasPhrase = title.includes(phrase) || (words.length > 1 && text.toLowerCase().includes(phrase));
      return WEIGHTS[kind] * (title === phrase ? 4 : hasPhrase ? 2 : 1);
    },
  };
  const search = (combineWith) => index.search(words.join(' ') || phrase, { ...options, combineWith });
  // The sections that have every word come first.
  const found = [...search('AND'), ...search('OR')];
  return [...new Map(found.map((result) => [result.id, result])).values()].slice(0, MAX_RESULTS);
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function resultOf({ id, terms }, query) {
  const { url, page, heading, text } = entries[id];
  const pattern = new RegExp(`(${[...terms].sort((a, b) => b.length - a.length).join('|')})`, 'i');
  const marked = (line) =>
    line.split(pattern).map((piece, i) => (i % 2 ? element('mark', {}, piece) : piece));
  const exact = text.toLowerCase().indexOf(query.toLowerCase());
  const hit = pattern.test(heading) ? 0 : exact >= 0 ? exact : text.search(pattern);
  const start = hit > EXCERPT.before ? text.indexOf(' ', hit - EXCERPT.before) + 1 : 0;
  const end = start + EXCERPT.length;
  const excerpt = `${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`;
  const link = element(
    'a',
    { href: document.documentElement.dataset.base + url, tabIndex: -1 },
    element('small', { className: 'page' }, page),
    element('b', { className: 'heading' }, ...marked(heading)),
    element('span', { className: 'excerpt' }, ...marked(excerpt)),
  );
  return element('li', { id: `result-${id}`, role: 'option', ariaSelected: 'false' }, link);
}

function connect() {
  const [dialog, input, results, status] = ['', '-input', '-results', '-status'].map((suffix) =>
    document.getElementById(`tsd-search${suffix}`),
  );
  const update = () => {
    const query = input.value.trim();
    results.replaceChildren(...find(query).map((result) => resultOf(result, query)));
    results.scrollTop = 0;
    const first = results.firstElementChild;
    first?.setAttribute('aria-selected', 'true');
    input.setAttribute('aria-activedescendant', first?.id ?? '');
    status.textContent = query && !first ? 'Nothing matches.' : '';
  };
  status.textContent = '';
  input.addEventListener('input', update);
  // A link to a section of the same page loads nothing, so the dialog would stay in front of it.
  results.addEventListener('click', () => dialog.dispatchEvent(new Event('cancel')));
  if (input.value) update();
}

if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', connect);
else connect();

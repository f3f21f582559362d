import { OptionDefaults } from 'typedoc';
import { entryPoints } from './entry-points.js';
import { manual } from './typedoc.plugin.js';

export default {
  entryPoints: Object.values(entryPoints),
  out: 'docs/api',
  name: 'Tenon',
  readme: 'README.md',
  projectDocuments: ['docs/*.md', 'examples/README.md'],
  plugin: [manual],
  searchInDocuments: true,
  searchInComments: true,
  // The plugin puts the pages in the README's order, which sorting would undo.
  sortEntryPoints: false,
  navigation: { includeFolders: false },
  customCss: 'typedoc.css',
  headings: { readme: false },
  highlightLanguages: [...OptionDefaults.highlightLanguages, 'diff', 'docker', 'sql'],
  ignoredHighlightLanguages: ['mermaid'],
  excludeInternal: true,
  excludePrivate: true,
  excludeProtected: true,
  disableSources: true,
  validation: { notDocumented: true },
  requiredToBeDocumented: ['Class', 'Interface', 'TypeAlias', 'Function', 'Variable', 'Method', 'Property'],
  // Helpers that only compute the types of signatures. Users never need to name them.
  intentionallyNotExported: [
    'FactoryOf',
    'FitsConstructor',
    'Given',
    'HandlerName',
    'KeyOf',
    'KeysFor',
    'Misfits',
    'None',
    'OrUntyped',
    'Refuse',
    'TypedToken',
    'Unkeyed',
    'Values',
    'Without',
  ],
  treatWarningsAsErrors: true,
};

import { entryPoints } from './entry-points.js';

export default {
  entryPoints: Object.values(entryPoints),
  out: 'docs/api',
  readme: 'none',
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

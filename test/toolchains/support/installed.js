import { join } from 'node:path';

/** The folder of a package that this folder's package.json installs. */
export const installed = (name) => join(import.meta.dirname, '../node_modules', name);

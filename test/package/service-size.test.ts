import { buildSync } from 'esbuild';
import { ROOT } from '../support/scratch-project';

/** A word that only that part of `tenon-di/node` holds. */
const MARKS = { HttpServer: 'livez', every: 'nextRun', start: 'exitedAfterDisconnect' };

it.each(['runInScope', ...Object.keys(MARKS)])(
  'a bundle that uses only %s holds none of the other parts',
  (name) => {
    const { outputFiles } = buildSync({
      stdin: { contents: `export { ${name} } from './dist/node.js';`, resolveDir: ROOT },
      bundle: true,
      minify: true,
      platform: 'node',
      write: false,
      format: 'esm',
    });
    const held = Object.entries(MARKS).filter(([, mark]) => outputFiles[0].text.includes(mark));
    expect(held.map(([part]) => part)).toEqual(name in MARKS ? [name] : []);
  },
);

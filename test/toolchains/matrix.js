// One process runs every suite, so that the package is packed once. See README.md in this folder.
import './packaging.js';
import './compilers.js';
import './signatures.js';
import './reloading.js';
import './types.js';
import './import-loops.js';
import './runtimes.js';
import './browser.js';
import './express.js';
import './servers.js';
import './test-runners.js';
import './generated-wiring.js';
import './readme.js';
import './tutorial.js';

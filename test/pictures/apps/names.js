// Classes whose names are markup. The last one also has a problem, whose message repeats its name.
import { Container } from '../../../dist/index.js';
import { LITERAL_NAMES, REWRITTEN_NAMES } from '../graphs.js';

export const SCRIPT_NAME = '</script><img src=x><!--<script>';
export const NAMES = [...LITERAL_NAMES, '__proto__', 'constructor', "$& $' $`", '"{{data}}"', SCRIPT_NAME];

export const container = new Container();
for (const name of [...NAMES, ...REWRITTEN_NAMES.keys()].filter(Boolean)) {
  const named = Object.defineProperty(class {}, 'name', { value: name });
  container.bind(named).toSelf(name === SCRIPT_NAME ? ['<b>absent</b>'] : []);
}

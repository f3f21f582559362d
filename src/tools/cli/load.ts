import { existsSync, readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Container } from '../../container/container';
import { messageOf } from '../../errors/text';
import { isContainer } from '../inspect/describe';
import { isObject } from '../../support/objects';
import { codeOf, refusal, Stop, thrownBy } from '../command/outcome';

type Exports = Readonly<Record<string, unknown>>;

export interface Application {
  readonly container: Container;
  readonly exports: Exports;
  /** What the generator warns of, if the file is a wiring. */
  readonly warnings?: readonly string[];
}

const EXPORT_ONE = 'Export a Container, or a function that returns one, as default or as "container".';

/** Loads the file with Node's own `import`, and so under whatever loader Node was started with. */
export async function load(file: string): Promise<Application> {
  if (!existsSync(file)) throw new Stop(refusal(`${file} does not exist`));
  if (statSync(file).isDirectory())
    throw new Stop(refusal(`${file} is a folder`, 'Name the file that exports the container.'));

  if (mayBeWiring(file)) {
    const wiring = (await import('../generate/inspection')).containerOfWiring(file);
    if (wiring) return { ...wiring, exports: {} };
  }

  let namespace: Exports;
  try {
    namespace = (await import(pathToFileURL(file).href)) as Exports;
  } catch (error) {
    throw new Stop(thrownBy(`cannot load ${file}`, error, ...loadingHints(file, error)));
  }
  const exports = exportsOf(namespace);
  return { container: await containerOf(file, exports), exports };
}

/** A wiring is only types, so it is read by the compiler and never run. */
function mayBeWiring(file: string): boolean {
  if (!/\.([cm]?ts|tsx)$/.test(file)) return false;
  const text = readFileSync(file, 'utf8');
  return /['"]tenon-di\/wiring['"]|\binterface\s+\S+\s+extends\s[^{]*\bWiring\b/.test(text);
}

/** `import` hands over CommonJS exports as `default`, so a compiled `export default` lies one level deeper. */
function exportsOf(namespace: Exports): Exports {
  const inner = namespace.default;
  if (!isObject(inner) || isContainer(inner)) return namespace;
  return { ...inner, ...namespace, default: (inner as Exports).default ?? inner };
}

async function containerOf(file: string, exports: Exports): Promise<Container> {
  // A function comes second, since the default export may well be an Express application.
  const candidates = [exports.default, exports.container];
  const ready = candidates.find(isContainer);
  if (ready) return ready;
  const create = candidates.reverse().find((each): each is () => unknown => typeof each === 'function');
  if (!create) {
    const others = Object.keys(exports).filter((name) => isContainer(exports[name]));
    const near = others.slice(0, 1).map((name) => `Add: export { ${name} as container }`);
    throw new Stop(refusal(`${file} exports no container`, EXPORT_ONE, ...near));
  }

  let made: unknown;
  try {
    made = await create();
  } catch (error) {
    throw new Stop(thrownBy(`the function that ${file} exports failed`, error));
  }
  if (isContainer(made)) return made;
  throw new Stop(refusal(`the function that ${file} exports returned no container`, EXPORT_ONE));
}

function loadingHints(file: string, error: unknown): string[] {
  if (needsLoader(file, error)) {
    return [
      'Node cannot run this TypeScript by itself. Name the compiled JavaScript, or use a loader:',
      'NODE_OPTIONS="--import tsx" npx tenon ...',
    ];
  }
  return /^Cannot access .* before initialization/.test(messageOf(error))
    ? [
        'If two files import each other, use @Inject(forwardRef(() => Class)) and type the parameter as an interface.',
      ]
    : [];
}

/** Node 20 refuses the extension. Later versions strip types, then fail at a decorator or a `.js` import. */
function needsLoader(file: string, error: unknown): boolean {
  const code = String(codeOf(error));
  if (code === 'ERR_UNKNOWN_FILE_EXTENSION') return /\.[cm]?tsx?"/.test(messageOf(error));
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  if (!/\.[cm]?ts$/.test(file) || /--import|--require|loader/.test(options)) return false;
  return error instanceof SyntaxError || /TYPESCRIPT|MODULE_NOT_FOUND/.test(code);
}

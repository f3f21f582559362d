import type { Token } from '../../decorators/tokens';
import type { Problem } from './fault';
import { problem } from './problems';
import { printable, show } from './text';

const NAME_IT = 'Name its token with @Inject(token).';

function unknown(owner: Token, site: string, why: string, ...hints: string[]): Problem {
  return problem(
    'METADATA',
    `Cannot tell what to inject into ${show(owner)} (${printable(site)}): ${why}`,
    ...hints,
  );
}

export function importLoop(owner: Token, site: string): Problem {
  return unknown(
    owner,
    site,
    'its token is undefined',
    'The likely cause is a circular import: two files import each other, so one is not loaded yet.',
    'Name the token as forwardRef(() => Token), in @Inject() or in deps.',
  );
}

export function brokenForwardRef(owner: Token, site: string): Problem {
  return unknown(
    owner,
    site,
    'its forwardRef gave no token',
    'It must return the token. In a circular import, resolve only after both files have loaded.',
  );
}

export function noTypes(owner: Token, site: string, decorated: boolean): Problem {
  const cause = decorated
    ? 'Types need legacy decorators with emitDecoratorMetadata. esbuild (tsx, Vite before 8) never emits them.'
    : `${show(owner)} has no decorator. emitDecoratorMetadata only emits types for a class with one, like @Injectable().`;
  const fix = site.startsWith('constructor')
    ? 'Under any compiler, list the dependencies: @Injectable({ deps: [...] }) or toClass(Class, [...]).'
    : NAME_IT;
  return unknown(owner, site, 'the compiler emitted no types', cause, fix);
}

export function unusableType(owner: Token, site: string, type: Token): Problem {
  const why = `its type was emitted as ${show(type)}`;
  const valueImport = 'If it is a class, use a value import instead of "import type".';
  if (type === Function)
    return unknown(owner, site, why, valueImport, 'If it is a function, name its token with @Inject(token).');
  if (type === Array)
    return unknown(owner, site, why, `${NAME_IT} For every binding, use @InjectAll(token).`);
  if (type !== Object)
    return unknown(owner, site, why, `Make an InjectionToken for this value, and use @Inject(token).`);
  return unknown(
    owner,
    site,
    why,
    'An interface or a union does not exist at run time. Make an InjectionToken, and use @Inject(token).',
    valueImport,
    'In a circular import, use @Inject(forwardRef(() => Class)).',
  );
}

export function neverCalled(owner: Token, site: string): Problem {
  return unknown(
    owner,
    site,
    'the container does not call this method',
    'Mark it @Inject() or @PostConstruct().',
  );
}

/** Adds the subclass to a problem with the constructor that it inherits. */
export function inInheritedConstructor(cause: Problem, subclass: Token): Problem {
  const hint = `${show(subclass)} inherits this constructor. If it needs no arguments, give ${show(subclass)} @Injectable({ deps: [] }).`;
  return { ...cause, hints: [hint, ...cause.hints] };
}

export function bareInjectable(target: Token): Problem {
  return problem('INVALID_BINDING', '@Injectable must be called', `Write @Injectable() on ${show(target)}.`);
}

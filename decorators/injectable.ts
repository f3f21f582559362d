import { claim } from './claims';
import { noteDeclaration } from './declarations';
import { assertOptions } from './error';
import { parseLeniently, parseDeps, type Dependencies, type Dependency } from './markers';
import { editClass } from './metadata';
import { assertCalled, notCalled, placementOf } from './placement';
import { checkedScope, type BindingScope } from './scope';
import { assertToken, isToken, type Class, type ClassToken, type Token } from './tokens';
import { warnOfUnknownOptions } from './warnings';

/** What `@Injectable` can say about a class. */
export interface InjectableOptions<T = unknown, D = readonly Dependency[]> {
  /** The class's own scope, which a binding may overrule. */
  scope?: BindingScope;
  /** A token whose default this class becomes, in the whole process. */
  token?: Token<T>;
  /** The constructor's dependencies, for compilers that emit no parameter types. */
  deps?: D;
}

/** If `deps` does not fit the constructor, this is a type that no class has and that the error explains. */
type FitsConstructor<C, D> = C extends abstract new (...args: infer P) => unknown
  ? D extends Dependencies<P>
    ? unknown
    : { 'deps must fit these constructor parameters': P }
  : unknown;

/** Makes a class resolvable with no binding, with `deps` checked against its constructor. */
export function Injectable<const D extends readonly Dependency[], T = unknown>(
  options: InjectableOptions<T, D> & { deps: D },
): <C extends ClassToken<T>>(target: C & FitsConstructor<C, D>, context?: { kind: 'class' }) => void;
/** Makes a class resolvable with no binding. With a token, the class is that token's default. */
export function Injectable<T = unknown>(
  tokenOrOptions?: Token<T> | InjectableOptions<T, never>,
): (target: ClassToken<T>, context?: { kind: 'class' }) => void;
export function Injectable(...args: unknown[]): (...args: never[]) => void {
  const options = optionsOf(args);
  const scope = checkedScope(options.scope, 'The scope of @Injectable');
  const deps = options.deps && parseDeps(options.deps, '@Injectable', parseLeniently);
  if ('token' in options) assertToken(options.token, '@Injectable(token)');

  function decorate(...args: unknown[]): void {
    if (new.target) throw notCalled('@Injectable');
    const { on } = placementOf('@Injectable', ['class'], args);
    noteDeclaration(args[0] as Class, options.token);
    on.injectable = true;
    on.scope = scope ?? on.scope;
    on.deps = deps ?? on.deps;
    if (options.token !== undefined && options.token !== args[0])
      claim(options.token, args[0] as Class, new Error());
  }

  // A legacy `@Injectable` with no parentheses looks like `@Injectable(Class)`, and the result replaces the class.
  if (typeof args[0] === 'function') {
    Object.defineProperty(decorate, 'name', { value: args[0].name });
    Object.assign(editClass(decorate), { injectable: true, isDecorator: true });
  }
  return decorate;
}

const OPTIONS = ['scope', 'token', 'deps'];

function optionsOf(args: unknown[]): InjectableOptions {
  if (args.length === 0) return {};
  assertCalled('@Injectable', args);
  const first = args[0];
  if (typeof first !== 'object' || first === null || isToken(first)) return { token: first as Token };
  assertOptions(first, '@Injectable', '{ deps: [...] }, or a token');
  warnOfUnknownOptions(first, '@Injectable', OPTIONS);
  return first;
}

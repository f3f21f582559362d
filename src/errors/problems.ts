import type { ErrorCode } from '../../decorators/error';
import { isNamed } from '../../decorators/named';
import type { Token } from '../../decorators/tokens';
import type { Hints, Problem } from './fault';
import { count, messageOf, printable, shorten, show } from './text';

export function problem(code: ErrorCode, headline: string, ...hints: string[]): Problem {
  return { code, headline, hints };
}

/** Writes a token as it would appear in code. An `InjectionToken`'s variable name can only be guessed. */
export function spell(token: Token): string {
  if (typeof token === 'string') return `'${printable(token.replace(/['\\]/g, '\\$&'))}'`;
  if (isNamed(token)) {
    const { base, qualifier } = token;
    return `named(${spell(base)}, ${typeof qualifier === 'number' ? qualifier : spell(qualifier)})`;
  }
  return /^[\p{ID_Continue}$]+$/u.test(show(token)) ? show(token) : 'token';
}

export function missing(token: Token, hints: Hints): Problem {
  const found = problem('MISSING_BINDING', `No binding found for token ${show(token)}`);
  return typeof hints === 'function' ? { ...found, lazyHints: hints } : { ...found, hints };
}

export function notProvided(token: Token, isChildValue: boolean): Problem {
  return problem(
    'MISSING_BINDING',
    `This ${isChildValue ? 'container' : 'scope'} has no value for ${show(token)}`,
    `${isChildValue ? 'Resolve from a child that binds it' : `Call scope.provide(${spell(token)}, value) first`}, or mark the dependency @Optional().`,
  );
}

export function alsoNeededBy(consumers: readonly Token[]): string {
  return `also needed by: ${shorten(consumers.map(show)).join(', ')}`;
}

export function severalBindings(token: Token, amount: number): Problem {
  return problem(
    'AMBIGUOUS_BINDING',
    `${show(token)} has ${amount} bindings, but one was asked for`,
    'Take them all with resolveAll() or @InjectAll, or use bind() instead of append() to keep the last.',
  );
}

export function severalClaims(token: Token, classes: readonly Token[]): Problem {
  return problem(
    'AMBIGUOUS_BINDING',
    `${classes.length} classes are @Injectable(${spell(token)}): ${shorten(classes.map(show)).join(', ')}`,
    `Choose one with bind(${spell(token)}).toAlias(${spell(classes[0])}).`,
  );
}

export function circular(token: Token): Problem {
  return problem(
    'CIRCULAR_DEPENDENCY',
    `${show(token)} depends on itself`,
    'Move what these share into a class of its own,',
    'or make one link @Lazy() (in deps, lazy(token)) and use it only after construction.',
  );
}

export function captive(singleton: Token, held: Token, scope: string, isBound: boolean): Problem {
  // Each container would have its own instance of an unbound singleton, if the plan showed the need.
  const isHidden = scope === 'container' && !isBound;
  return problem(
    'CAPTIVE_DEPENDENCY',
    `The singleton ${show(singleton)} would keep the ${scope}-scoped ${show(held)} for all ${scope}s`,
    ...(isHidden ? ['Give the factory that asks for it deps, so that each container has its own.'] : []),
    `Read it at each use through @InjectGetter(${spell(held)}) (in deps, getter(token)),`,
    `or make ${show(singleton)} ${scope}-scoped: @Injectable({ scope: '${scope}' }) or .in${scope === 'request' ? 'Request' : 'Container'}Scope().`,
  );
}

export function noScope(token: Token): Problem {
  return problem(
    'NO_SCOPE',
    `${show(token)} is request-scoped, but there is no scope here`,
    'Resolve from a scope, not from the container: container.createScope(), or scopeOf(req) in Express.',
    'A getter works under scopePerRequest() or runInScope(), but not while a singleton is being created.',
  );
}

export function stillAsync(token: Token, source: string, singleton: boolean): Problem {
  return problem(
    'ASYNC_DEPENDENCY',
    `${show(token)} is not ready: ${printable(source)} gives a Promise`,
    singleton
      ? 'Call await container.resolveSingletons() at start-up, or use resolveAsync().'
      : 'Use resolveAsync(). Only singletons can be built ahead, by resolveSingletons().',
  );
}

/** A chain of declared dependencies may be this long. */
export const MAX_DEPTH = 500;

export function tooDeep(why = `(the limit is ${MAX_DEPTH})`): Problem {
  return problem(
    'TOO_DEEP',
    `A chain of dependencies is too deep ${why}`,
    'Look for a factory that recurses without end, or cut the chain with @Lazy().',
  );
}

export function disposed(what: string): Problem {
  return problem(
    'DISPOSED',
    `This ${what} has been disposed`,
    `Finish the work before dispose(), or give work that outlives it a ${what} of its own.${
      what === 'scope' ? ' Put a time-out middleware before scopePerRequest, or use handle().' : ''
    }`,
  );
}

export function creationFailed(token: Token, cause: unknown): Problem {
  return { ...problem('CREATION_FAILED', `Could not create ${show(token)}: ${messageOf(cause)}`), cause };
}

export function nextNotCalled(token: Token): Problem {
  return problem(
    'CREATION_FAILED',
    `Could not create ${show(token)}: a middleware did not call next()`,
    'Return next() to go on, or throw to refuse.',
  );
}

export function notAnInterceptor(token: Token): Problem {
  return problem(
    'INVALID_BINDING',
    `${show(token)} is used as an interceptor, but has no intercept method`,
    'Give it a method intercept(call, next).',
  );
}

export function timedOut(token: Token, ms: number): Problem {
  return problem(
    'PRELOAD_FAILED',
    `${show(token)} was still starting after ${ms} ms`,
    'Raise timeoutMs, or look for a cycle. One through a factory is only reported if it uses its own resolver.',
  );
}

export function cannotProvide(token: Token, created: boolean): Problem {
  return problem(
    'INVALID_BINDING',
    `${show(token)} cannot be provided: ${created ? 'this scope has it already' : 'it is not request-scoped'}`,
    created
      ? 'Provide it before anything resolves it.'
      : `Declare it with bind(${spell(token)}).toScopeValue().`,
  );
}

export function doesNotApply(call: string, token: Token): Problem {
  return problem(
    'INVALID_BINDING',
    `${call} does not apply to ${show(token)}, because this binding creates nothing`,
    'Use it after toSelf(), toClass() or a factory.',
  );
}

export function serviceHookNeedsSingleton(token: Token, scope: string): Problem {
  return problem(
    'INVALID_BINDING',
    `${show(token)} has a start or stop hook, but its lifetime is '${scope}'`,
    'Only singletons and values are started, stopped and given health checks. Make it a singleton, or use @PostConstruct and @PreDestroy.',
  );
}

export function calledGetter(consumer: Token, site: string | undefined): string {
  return `asked for by a getter of ${show(consumer)}${site ? ` (${printable(site)})` : ''}`;
}

export function nestedTooDeep(limit: number): Problem {
  return problem(
    'TOO_DEEP',
    `Containers are nested too deep (the limit is ${limit})`,
    'Make each child from one long-lived parent, and not from the previous child.',
  );
}

export function asyncModule(name: string): Problem {
  return problem(
    'ASYNC_DEPENDENCY',
    `${show(name)} gives a Promise when it is loaded`,
    'Use await container.loadAsyncModule() or loadAsyncModules().',
  );
}

export function moduleFailed(name: Token, cause: unknown): Problem {
  return { ...problem('CREATION_FAILED', `Could not load ${show(name)}: ${messageOf(cause)}`), cause };
}

export function asyncDisposal(creations?: number): Problem {
  return problem(
    'ASYNC_DEPENDENCY',
    `disposeSync() cannot wait for ${creations ? `${count(creations, 'creation')} in flight` : 'an async disposer'}`,
    'Use await dispose().',
  );
}

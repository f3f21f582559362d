import type { Token } from '../../../decorators/tokens';
import type { Problem } from '../../errors/fault';
import { problem, spell } from '../../errors/problems';
import { count, show } from '../../errors/text';

export function pointNeedsTransient(token: Token, lifetime: string): Problem {
  return problem(
    'INVALID_BINDING',
    `${show(token)} depends on INJECTION_POINT, but its lifetime is '${lifetime}', so it has many consumers`,
    `Make it transient: @Injectable({ scope: 'transient' }) or .inTransientScope().`,
  );
}

export function pointNotDeclared(): Problem {
  return problem(
    'INVALID_BINDING',
    'INJECTION_POINT cannot be resolved later, by a resolver, a lazy proxy or a getter',
    'List it as a plain dependency, as in toFactory([INJECTION_POINT], (at) => ...).',
  );
}

export function needsName(base: Token): Problem {
  return problem(
    'INVALID_BINDING',
    `anyNamed(${spell(base)}) can be bound, but not asked for`,
    `Ask for one name: named(${spell(base)}, name) or @Named(name).`,
  );
}

export function argumentOutlivesCall(token: Token, lifetime: string, argument: Token): Problem {
  return problem(
    'CAPTIVE_DEPENDENCY',
    `The ${lifetime}-scoped ${show(token)} needs ${show(argument)}, which is an argument of one call of a factory`,
    `Make ${show(token)} transient, or pass it the value through a method.`,
  );
}

export function tooFewArguments(factory: Token, tokens: readonly Token[], given: number): Problem {
  return problem(
    'INVALID_BINDING',
    `${show(factory)} takes ${count(tokens.length, 'argument')}, but got ${given}`,
    `Pass one value for each of its tokens: ${tokens.map(show).join(', ')}.`,
  );
}

export function tooManyVariants(token: Token, limit: number): Problem {
  return problem(
    'TOO_DEEP',
    `Nested factories give ${show(token)} too many different sets of arguments (the limit is ${limit})`,
    'Let the factories take the same tokens, or pass the values together in one object.',
  );
}

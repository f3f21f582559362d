import { DECLARED, type DeclaredDependency } from '../../decorators/markers';
import type { Interception } from '../intercept/methods';
import type { Class, Token } from '../../decorators/tokens';
import type { Binding } from '../bind/binding';
import { neverCalled } from '../errors/metadata-problems';
import { NONE } from '../support/collections';
import { isAsyncFunction } from '../support/promises';
import { inheritedMembers, preDestroyMethods, type InheritedMember } from '../reflect/members';
import {
  unknownDependency,
  planDependency,
  planDependencies,
  type PlannedDependency,
} from '../reflect/dependency';
import { constructorDependencies } from '../reflect/parameters';
import {
  classInterceptors,
  fieldDependency,
  hasOnlyConstructor,
  isAsyncMethod,
  methodDependencies,
} from '../reflect/class';

/** A run of a recipe's needs, and so of the values resolved for them. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface MemberSpan extends Span {
  readonly member: InheritedMember;
}

/** All that making one instance takes, whichever container supplies the dependencies. */
export class Recipe {
  /** How many of the first needs are arguments of the constructor or factory. */
  readonly arity: number;
  fields: readonly MemberSpan[] = NONE;
  /** Injected methods, then `@PostConstruct` hooks. */
  calls: readonly MemberSpan[] = NONE;
  /** `@PreDestroy` methods, subclass first. */
  destroyers: readonly InheritedMember[] = NONE;
  interception: (Interception & { from: number }) | undefined = undefined;
  /** The part that is declared async, for messages. */
  asyncPart: string | undefined = undefined;

  constructor(public needs: readonly PlannedDependency[]) {
    this.arity = needs.length;
  }

  add(needs: readonly PlannedDependency[]): Span {
    const from = this.needs.length;
    this.needs = this.needs.concat(needs);
    return { from, to: this.needs.length };
  }
}

export const NO_RECIPE: Recipe = new Recipe([]);

export function recipeOf(binding: Binding): Recipe {
  const { kind, token, source, deps } = binding;
  if (kind === 'value' || kind === 'scope-value') return NO_RECIPE;
  if (kind === 'alias') return new Recipe([planDependency(token, 'alias', deps![0])]);

  let recipe: Recipe;
  if (kind === 'class') {
    const target = source as Class;
    recipe = new Recipe(constructorDependencies(target, deps));
    if (binding.interceptors || !hasOnlyConstructor(target)) {
      const members = inheritedMembers(target);
      addMembers(recipe, target, members);
      addInterceptors(recipe, target, binding.interceptors ?? NONE, classInterceptors(target), members);
    }
  } else {
    recipe = new Recipe(planDependencies(token, 'factory dependency', deps ?? NONE));
    addInterceptors(recipe, token, binding.interceptors ?? NONE, NONE, NONE);
    if (kind === 'async-factory' || isAsyncFunction(source)) recipe.asyncPart = 'its factory';
  }
  if (binding.onActivation?.some(isAsyncFunction)) recipe.asyncPart ??= 'its onActivation';
  return recipe;
}

export function describeMethod(member: InheritedMember): string {
  return `its ${member.postConstruct ? '@PostConstruct' : 'injected'} method ${String(member.key)}`;
}

function addMembers(recipe: Recipe, target: Class, members: readonly InheritedMember[]): void {
  const fields: MemberSpan[] = [];
  const methods: MemberSpan[] = [];
  const hooks: MemberSpan[] = [];
  for (const member of members) {
    if (!member.isMethod) {
      const need = member[DECLARED]
        ? fieldDependency(member)
        : unknownDependency(member.owner, neverCalled(member.owner, String(member.key)));
      fields.push({ member, ...recipe.add([need]) });
    } else if (member[DECLARED] || member.postConstruct) {
      (member.postConstruct ? hooks : methods).push({
        member,
        ...recipe.add(methodDependencies(target, member)),
      });
      if (isAsyncMethod(target, member)) recipe.asyncPart ??= describeMethod(member);
    } else if (member.parameters) {
      recipe.add([
        unknownDependency(member.owner, neverCalled(member.owner, `method ${String(member.key)}`)),
      ]);
    }
  }
  recipe.fields = fields;
  recipe.calls = [...methods, ...hooks];
  recipe.destroyers = preDestroyMethods(members);
}

function addInterceptors(
  recipe: Recipe,
  owner: Token,
  ofBinding: readonly DeclaredDependency[],
  ofClass: readonly DeclaredDependency[],
  members: readonly InheritedMember[],
): void {
  if (ofBinding.length + ofClass.length === 0 && !members.some((member) => member.interceptors)) return;
  const from = recipe.needs.length;
  const relative = (span: Span): Span => ({ from: span.from - from, to: span.to - from });
  recipe.interception = {
    from,
    everywhere: relative(recipe.add(planDependencies(owner, 'interceptor', [...ofBinding, ...ofClass]))),
    methods: new Map(
      members
        .filter((member) => member.interceptors)
        .map((member) => {
          const place = `method ${String(member.key)} interceptor`;
          return [member.key, relative(recipe.add(planDependencies(owner, place, member.interceptors!)))];
        }),
    ),
    hooks: members
      .filter((member) => member[DECLARED] || member.postConstruct || member.preDestroy)
      .map(({ key }) => key),
  };
}

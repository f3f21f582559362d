import type { Wish } from '../../decorators/markers';
import { emitted, hasEmitted, membersOf, metadataOf } from '../../decorators/metadata';
import type { Class, Token } from '../../decorators/tokens';
import type { Binding } from '../bind/binding';
import { neverCalled } from '../errors/metadata-problems';
import { NONE } from '../support/collections';
import { isAsyncFunction } from '../support/promises';
import { inheritedMembers, type InheritedMember } from './members';
import { flawed, needOf, needsOf, NOT_EMITTED, type Need } from './need';
import { baseOf, constructorNeeds, parameterNeeds } from './parameters';

/** A run of a recipe's needs, and so of the values resolved for them. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface MemberSpan extends Span {
  readonly member: InheritedMember;
}

export interface Interception {
  /** Around every method: the binding's interceptors, then the class's. */
  readonly everywhere: Span;
  readonly methods: readonly MemberSpan[];
  /** The methods that the container itself calls, which `everywhere` leaves alone. */
  readonly hooks: readonly (string | symbol)[];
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
  interception: Interception | undefined = undefined;
  /** The part that is declared async, for messages. */
  asyncPart: string | undefined = undefined;

  constructor(public needs: readonly Need[]) {
    this.arity = needs.length;
  }

  add(needs: readonly Need[]): Span {
    const from = this.needs.length;
    this.needs = this.needs.concat(needs);
    return { from, to: this.needs.length };
  }
}

export const NO_RECIPE: Recipe = new Recipe([]);

export function recipeOf(binding: Binding): Recipe {
  const { kind, token, source, deps } = binding;
  if (kind === 'value' || kind === 'scope-value') return NO_RECIPE;
  if (kind === 'alias') return new Recipe([needOf(token, 'alias', deps![0])]);

  let recipe: Recipe;
  if (kind === 'class') {
    const target = source as Class;
    recipe = new Recipe(constructorNeeds(target, deps));
    if (binding.interceptors || !isBare(target)) {
      const members = inheritedMembers(target);
      addMembers(recipe, target, members);
      addInterceptors(recipe, target, binding.interceptors ?? NONE, classInterceptors(target), members);
    }
  } else {
    recipe = new Recipe(needsOf(token, 'factory dependency', deps ?? NONE));
    addInterceptors(recipe, token, binding.interceptors ?? NONE, NONE, NONE);
    if (kind === 'async-factory' || isAsyncFunction(source)) recipe.asyncPart = 'its factory';
  }
  if (binding.onActivation?.some(isAsyncFunction)) recipe.asyncPart ??= 'its onActivation';
  return recipe;
}

/** Whether the constructor is all there is to the class, as it is to most. */
function isBare(target: Class): boolean {
  return !baseOf(target) && !membersOf(target) && !metadataOf(target)?.interceptors;
}

export function destroyersAmong(members: readonly InheritedMember[]): InheritedMember[] {
  return members.filter((member) => member.preDestroy).reverse();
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
      const need = member.wish
        ? fieldNeed(member)
        : flawed(member.owner, neverCalled(member.owner, String(member.key)));
      fields.push({ member, ...recipe.add([need]) });
    } else if (member.wish || member.postConstruct) {
      const method = methodOf(target, member);
      (member.postConstruct ? hooks : methods).push({ member, ...recipe.add(methodNeeds(member, method)) });
      if (isAsyncFunction(method)) recipe.asyncPart ??= describeMethod(member);
    } else if (member.parameters) {
      recipe.add([flawed(member.owner, neverCalled(member.owner, `method ${String(member.key)}`))]);
    }
  }
  recipe.fields = fields;
  recipe.calls = [...methods, ...hooks];
  recipe.destroyers = destroyersAmong(members);
}

function methodOf(target: Class, member: InheritedMember): { length: number } {
  return (
    member.access ? member.method : Reflect.get(target.prototype as object, member.key)
  ) as () => unknown;
}

function fieldNeed({ owner, key, wish }: InheritedMember): Need {
  const prototype = owner.prototype as object;
  // `undefined` is both what an import loop leaves and what no metadata reads as.
  const type = hasEmitted('design:type', prototype, key)
    ? emitted('design:type', prototype, key)
    : NOT_EMITTED;
  return needOf(owner, `field ${String(key)}`, wish, type);
}

function methodNeeds({ owner, key, wish, parameters }: InheritedMember, method: { length: number }): Need[] {
  const types = emitted('design:paramtypes', owner.prototype as object, key) as unknown[] | undefined;
  const namesItsArgument = wish && Object.keys(wish).length > 0;
  const wishes = namesItsArgument
    ? Object.assign([], parameters, [{ ...parameters?.[0], ...wish }])
    : parameters;
  return parameterNeeds(owner, `method ${String(key)} parameter`, method, wishes, types);
}

function classInterceptors(target: Class | undefined): readonly Wish[] {
  if (!target) return NONE;
  const own = metadataOf(target)?.interceptors;
  const inherited = classInterceptors(baseOf(target));
  return own ? [...own, ...inherited] : inherited;
}

function addInterceptors(
  recipe: Recipe,
  owner: Token,
  ofBinding: readonly Wish[],
  ofClass: readonly Wish[],
  members: readonly InheritedMember[],
): void {
  if (ofBinding.length + ofClass.length === 0 && !members.some((member) => member.interceptors)) return;
  recipe.interception = {
    everywhere: recipe.add(needsOf(owner, 'interceptor', [...ofBinding, ...ofClass])),
    methods: members
      .filter((member) => member.interceptors)
      .map((member) => {
        const place = `method ${String(member.key)} interceptor`;
        return { member, ...recipe.add(needsOf(owner, place, member.interceptors!)) };
      }),
    hooks: members
      .filter((member) => member.wish || member.postConstruct || member.preDestroy)
      .map(({ key }) => key),
  };
}

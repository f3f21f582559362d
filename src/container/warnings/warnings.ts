import { DECLARED } from '../../../decorators/markers';
import { metadataOf, originalOf, ownMetadataOf } from '../../../decorators/metadata';
import { isNamed } from '../../../decorators/named';
import { isToken, type Class } from '../../../decorators/tokens';
import { printable, show } from '../../errors/text';
import type { Node } from '../../engine/plan/node';
import { fieldDependency } from '../../engine/reflect/class';
import { CONSTRUCTOR, siteOf, type PlannedDependency } from '../../engine/reflect/dependency';
import { lineageOf } from '../../engine/reflect/hierarchy';
import { inheritedMembers } from '../../engine/reflect/members';
import { constructorDependencies } from '../../engine/reflect/parameters';
import { forwardsArguments } from '../../engine/reflect/signature';
import { otherDecorators, type OtherDecorator } from './other-decorators';

/** Describes wiring that is valid but probably not meant. `nodes` are those of a validated graph. */
export function warnings(nodes: readonly Node[]): string[] {
  return [...new Set(nodes.flatMap(lostRequestScope)), ...halfMoved(nodes)];
}

/** A named subclass does not inherit its base's scope, so one request's data could reach the next. */
function lostRequestScope({ kind, caching, binding }: Node): string[] {
  if (kind !== 'class' || caching !== 'singleton' || binding!.scope) return [];
  const subclass = binding!.source as Class;
  const base = lineageOf(subclass).find((each) => metadataOf(each)?.scope);
  if (!base || metadataOf(base)!.scope !== 'request') return [];
  return [
    `${show(subclass)} is a singleton by default, but it extends the request-scoped ${show(base)}\n` +
      `  A subclass does not inherit the scope. Give it @Injectable({ scope: 'request' }), or 'singleton' if that is meant.`,
  ];
}

/** Names each place where a class still has another container's decorator, and Tenon would do something else. */
export function halfMoved(nodes: readonly Node[]): string[] {
  const decoratorsOf = otherDecorators();
  const found = nodes.flatMap(({ kind, binding }) => {
    if (kind !== 'class') return [];
    const target = binding!.source as Class;
    const lineage = lineageOf(target);
    const all = lineage.flatMap((owner) => decoratorsOf(owner).map((decorator) => ({ owner, decorator })));
    return all.flatMap(({ owner, decorator }, i) => {
      const { place, hook, library } = decorator;
      // A list of deps, or the constructor of a subclass, takes the place of these parameters.
      const isReplaced =
        typeof place === 'number'
          ? binding!.deps ||
            lineage.slice(0, lineage.indexOf(owner)).some((it) => !originalOf(it) && !forwardsArguments(it))
          : all.slice(0, i).some((it) => it.decorator.place === place && it.decorator.hook === hook);
      const fault = isReplaced ? undefined : faultOf(target, owner, decorator);
      if (!fault) return [];
      const site =
        typeof place === 'number'
          ? siteOf(CONSTRUCTOR, place)
          : `${hook ? 'method' : 'field'} ${printable(String(place))}`;
      const inherited = owner === target ? '' : `, inherited from ${show(owner)},`;
      return `${show(target)} is half moved: its ${site}${inherited} has a decorator of ${library} that Tenon ${fault}\n  Write ${replacementOf(decorator)} there, or run tenon migrate.`;
    });
  });
  return [...new Set(found)];
}

function faultOf(target: Class, owner: Class, { place, hook, wants }: OtherDecorator): string | undefined {
  let planned: PlannedDependency | undefined;
  if (typeof place === 'number') {
    const isDeclared = lineageOf(target)
      .slice(0, lineageOf(target).indexOf(owner) + 1)
      .map(ownMetadataOf)
      .some((it) => it?.deps ?? it?.parameters?.[place]);
    if (!wants) return isDeclared ? undefined : 'ignores';
    planned = constructorDependencies(target, undefined)[place];
    if (!isDeclared) return planned && agrees(planned, wants) ? undefined : 'ignores';
  } else {
    const member = inheritedMembers(target).find(({ key }) => key === place);
    if (!member?.[hook ?? DECLARED]) return 'ignores';
    if (!wants || member.isMethod) return undefined;
    planned = fieldDependency(member);
  }
  return planned && agrees(planned, wants) ? undefined : 'contradicts';
}

function agrees(
  planned: PlannedDependency,
  { token, name, all, optional }: NonNullable<OtherDecorator['wants']>,
): boolean {
  const [base, qualifier] = isNamed(planned.token)
    ? [planned.token.base, planned.token.qualifier]
    : [planned.token];
  return (
    (token === undefined || token === base) &&
    name === qualifier &&
    all === planned.all &&
    (!optional || all || planned.optional)
  );
}

function replacementOf({ hook, wants }: OtherDecorator): string {
  if (hook) return hook === 'postConstruct' ? '@PostConstruct()' : '@PreDestroy()';
  if (!wants) return "Tenon's @Inject(token)";
  const { token, name, all, optional } = wants;
  const text = typeof token === 'string' ? `'${printable(token)}'` : isToken(token) ? show(token) : '';
  const named =
    name === undefined ? '' : ` @Named(${printable(typeof name === 'string' ? `'${name}'` : String(name))})`;
  return `${all ? '@InjectAll' : '@Inject'}(${text})${named}${optional && !all ? ' @Optional()' : ''}`;
}

import type TS from 'typescript';
import { isOfKind, type DeclaredType } from '../model';
import type { ReadContext } from './context';

export interface Property {
  readonly name: string;
  /** Absent if the user cannot edit its declaration. */
  readonly node: TS.Node | undefined;
  readonly type: DeclaredType;
  readonly isOptional: boolean;
}

/** The properties of a type that an object literal could have. A class, a function or an array has none. */
export function propertiesOf({ symbols, types }: ReadContext, type: DeclaredType): Property[] | undefined {
  const { ts, checker } = symbols;
  const { node } = type;
  const shape =
    types.checked(type) ??
    (node && ts.isTypeNode(node)
      ? checker.getTypeFromTypeNode(node)
      : isOfKind(type, 'named') && checker.getDeclaredTypeOfSymbol(type.symbol));
  const isPlain = (each: TS.Type): boolean =>
    each.isIntersection()
      ? each.types.every(isPlain)
      : (each.flags & ts.TypeFlags.Object) !== 0 &&
        !symbols.classOf(each.getSymbol()) &&
        !checker.isArrayLikeType(each) &&
        each.getCallSignatures().length + each.getConstructSignatures().length === 0;
  if (!shape || !isPlain(shape)) return undefined;

  const given = types.inheritance.ofType(type);
  return shape.getProperties().map((property) => ({
    name: property.name,
    node: property.declarations?.find((each) => !each.getSourceFile().isDeclarationFile),
    type: types.readProperty(property, given),
    isOptional: (property.flags & ts.SymbolFlags.Optional) !== 0,
  }));
}

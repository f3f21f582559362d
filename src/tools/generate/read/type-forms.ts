import type { Absence, Code, DeclaredType } from '../model';
import { joinCode } from '../syntax';

const ABSENCES: readonly Absence[] = ['undefined', 'null'];

export function primitive(text: string): DeclaredType {
  return { kind: 'primitive', id: text, text, code: [text] };
}

/** The id, text and code of a type that is made of punctuation and other types. */
export function spelling(
  parts: readonly (string | DeclaredType)[],
): Pick<DeclaredType, 'id' | 'text' | 'code'> {
  return {
    id: parts.map((part) => (typeof part === 'string' ? part : part.id)).join(''),
    text: parts.map((part) => (typeof part === 'string' ? part : part.text)).join(''),
    code: joinCode(
      parts.map((part): Code | string | undefined => (typeof part === 'string' ? part : part.code)),
    ),
  };
}

export function separated(types: readonly DeclaredType[], separator: string): (string | DeclaredType)[] {
  return types.flatMap((type, i) => (i === 0 ? [type] : [separator, type]));
}

export function typeArguments(args: readonly DeclaredType[]): (string | DeclaredType)[] {
  return args.length === 0 ? [] : ['<', ...separated(args, ', '), '>'];
}

/** The type as an operand, in parentheses unless it binds tightly. */
export function operand(type: DeclaredType): (string | DeclaredType)[] {
  const isLoose = /^(union|getter|anonymous)$/.test(type.kind) || type.text.startsWith('readonly ');
  return isLoose ? ['(', type, ')'] : [type];
}

export function arrayOf(of: DeclaredType, isReadonly: boolean): DeclaredType {
  return { kind: 'array', of, ...spelling([isReadonly ? 'readonly ' : '', ...operand(of), '[]']) };
}

export function getterOf(of: DeclaredType): DeclaredType {
  return { kind: 'getter', of, ...spelling(['() => ', of]) };
}

export function unionOf(types: readonly DeclaredType[]): DeclaredType {
  const flat = types.flatMap((type) => (type.kind === 'union' ? type.members : [type]));
  const members = [...new Map(flat.map((type) => [type.id, type])).values()];
  if (members.length === 1) return members[0];
  const { text, code } = spelling(members.flatMap((type, i) => [i > 0 ? ' | ' : '', ...operand(type)]));
  const id = `(${members
    .map((type) => type.id)
    .sort()
    .join('|')})`;
  return { kind: 'union', members, id, text, code };
}

/** Splits `T | null | undefined` into `T` and the ways in which it can be absent. */
export function required(type: DeclaredType): { type: DeclaredType; absences: Absence[] } {
  if (type.kind !== 'union') return { type, absences: [] };
  const absences = ABSENCES.filter((absence) => type.members.some(({ id }) => id === absence));
  const rest = type.members.filter(({ id }) => !ABSENCES.includes(id as Absence));
  return absences.length > 0 && rest.length > 0 ? { type: unionOf(rest), absences } : { type, absences: [] };
}

/** Whether the type has a declaration, by which a provider and a dependency can match. */
export function isMatchable({ kind }: DeclaredType): boolean {
  return kind === 'named' || kind === 'typeof' || kind === 'indexed' || kind === 'result';
}

import { printable } from '../../errors/text';
import type { Code } from './model';

/** Leaves room for the indentation that the text gets later. */
const MAX_INLINE = 80;

export function isIdentifier(text: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(text);
}

/** A string literal. Whatever the text holds, it stays text and stays on one line. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (match) => (match === "'" ? "\\'" : match === '\\"' ? '"' : match));
  return `'${printable(escaped)}'`;
}

/** The text that reads a property, such as `.name` or `['two words']`. */
export function access(name: string): string {
  return isIdentifier(name) ? `.${name}` : `[${quote(name)}]`;
}

export function propertyName(name: string): string {
  return isIdentifier(name) ? name : quote(name);
}

/** A key in an object literal. A plain `__proto__` would set the prototype, and a computed one does not. */
export function keyOf(name: string): string {
  return name === '__proto__' ? `[${quote(name)}]` : propertyName(name);
}

export function arrow(parameters: string, result: string): string {
  return `${parameters} => ${result.startsWith('{') ? `(${result})` : result}`;
}

/** The lines if the condition holds, and otherwise none. */
export function when(condition: boolean, ...lines: string[]): string[] {
  return condition ? lines : [];
}

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}

/** A list with commas: on one line if it is short, and otherwise with a line for each item. */
export function list(open: string, items: readonly string[], close: string): string {
  const inline = `${open}${items.join(', ')}${close}`;
  if (items.length === 0 || (inline.length <= MAX_INLINE && !inline.includes('\n'))) return inline;
  return `${open.trimEnd()}\n${indent(items.join(',\n'))},\n${close.trimStart()}`;
}

export function block(head: string, lines: readonly string[]): string {
  return `${head} {\n${indent(lines.join('\n'))}\n}`.trimStart();
}

/** Joins groups of lines, with an empty line between those that have any. */
export function paragraphs(...groups: readonly (string | readonly string[])[]): string {
  return groups
    .map((group) => (typeof group === 'string' ? group : group.join('\n')))
    .filter(Boolean)
    .join('\n\n');
}

/** Joins pieces of code. The result is absent if any piece is. */
export function joinCode(pieces: readonly (Code | string | undefined)[], separator = ''): Code | undefined {
  if (pieces.includes(undefined)) return undefined;
  return pieces.flatMap((piece, i) => [
    ...(i > 0 && separator ? [separator] : []),
    ...(typeof piece === 'string' ? [piece] : piece!),
  ]);
}

/** The code as messages show it. */
export function textOf(code: Code): string {
  return code.map((part) => (typeof part === 'string' ? part : part.name)).join('');
}

/** How a parameter is written: plainly, with a default value, or as `...rest`. */
export type ParameterForm = 'plain' | 'default' | 'rest';

const STRINGS_AND_COMMENTS = /(["'`])(?:\\.|(?!\1)[^\\])*\1|\/\/[^\n]*|\/\*.*?\*\//gs;

/**
 * Reads the forms of a function's parameters from its source. `length` stops counting at the first default,
 * so nothing else tells `(a = 1, b = 2)` from `(a = 1, b)`. Gives nothing unless it finds `expected` of them.
 */
export function parameterForms(
  callable: object,
  isClass: boolean,
  expected: number,
): ParameterForm[] | undefined {
  const source = Function.prototype.toString.call(callable);
  for (const { index, 0: opening } of source.matchAll(
    isClass ? /(?<![.\w$#])constructor\s*\(/g : /^[^(]*\(/g,
  )) {
    const forms = readList(source.slice(index + opening.length).replace(STRINGS_AND_COMMENTS, ' '));
    if (forms?.length === expected) return forms;
  }
  return undefined;
}

/** Reads up to the closing parenthesis, which a body must follow. */
function readList(source: string): ParameterForm[] | undefined {
  const forms: ParameterForm[] = [];
  let depth = 0;
  let text = '';
  for (let i = 0; i < source.length; i++) {
    const character = source[i];
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character)) depth--;
    if (depth < 0 || (depth === 0 && character === ',')) {
      if (text.trim()) forms.push(text.includes('=') ? 'default' : text.includes('...') ? 'rest' : 'plain');
      text = '';
    } else if (depth === 0) {
      text += character;
    }
    if (depth < 0) return /^\s*{/.test(source.slice(i + 1)) ? forms : undefined;
  }
  return undefined;
}

/** Recognises bases such as `Error` and `EventEmitter`, whose `length` counts optional parameters. */
export function isPlatformClass(base: object): boolean {
  const source = Function.prototype.toString.call(base);
  return (
    !source.startsWith('class') &&
    (source.includes('[native code]') || 'setMaxListeners' in Object(Reflect.get(base, 'prototype')))
  );
}

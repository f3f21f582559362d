import { isGroup, parse, sourceOf, type Group } from './syntax';

/** How a parameter is written: plainly, with a default value, or as `...rest`. */
export type ParameterForm = 'plain' | 'default' | 'rest';

interface Signature {
  readonly isClass: boolean;
  /** A class with no constructor has the forms of `constructor(...args)`. */
  readonly forms: readonly ParameterForm[];
  /** The code of a function's body, with no spaces, closing brackets or nested blocks. */
  readonly body: string;
}

/**
 * Reads the forms of `count` parameters from the source. `length` stops counting at the first default, so nothing
 * else tells `(a = 1, b = 2)` from `(a = 1, b)`. A parameter is plain unless the source shows otherwise.
 */
export function parameterForms(callable: object, count: number, isConstructor: boolean): ParameterForm[] {
  const signature = signatureOf(callable);
  return Array.from({ length: count }, (_, i) => {
    if (!signature || signature.forms.length > count) return 'plain';
    const form = formAt(signature, i);
    if (form !== 'rest') return form;
    // A function of only `(...args)` is another decorator's wrapper, and hides the real parameters.
    const isWrapper = i === 0 && !(isConstructor && (signature.isClass || signature.forms.length === 0));
    return i < count - 1 || isWrapper ? 'plain' : form;
  });
}

/** Whether a class has no constructor, or one that takes only `(...args)`. */
export function forwardsArguments(target: object): boolean {
  const signature = signatureOf(target);
  return signature !== undefined && formAt(signature, 0) === 'rest';
}

/** Compilers to ES5 move a default or a rest parameter into the body, where it reads `arguments`. */
function formAt({ forms, body }: Signature, i: number): ParameterForm {
  if (i < forms.length) return forms[i];
  const argument = `arguments\\[${i}`;
  const isGiven = `(${argument}!==(void0|undefined)|(void0|undefined)!==${argument})`;
  if (new RegExp(`arguments.length>${i}&&${isGiven}\\?${argument}:`).test(body)) return 'default';
  const loop = new RegExp(`=arguments.length,[^;]*=${i};|=${i};[\\w$]+<arguments.length;`);
  return loop.test(body) && !new RegExp(`${argument}\\b`).test(body) ? 'rest' : 'plain';
}

/** After these, `constructor` names a static member or a function expression. */
const MODIFIERS: unknown[] = ['static', 'async', 'get', 'set', '*', 'function'];

function signatureOf(callable: object): Signature | undefined {
  const tokens = parse(callable);
  const [list, body] = tokens?.slice(-2) ?? [];
  if (!isGroup(body, '{')) return undefined;
  // A method may be called `class` too.
  if (tokens![1] !== 'class' || isGroup(tokens![2], '('))
    return isGroup(list, '(') ? { isClass: false, forms: formsIn(list), body: outline(body) } : undefined;

  const at = body.findIndex(
    (token, i) =>
      typeof token === 'string' &&
      /^["']?constructor["']?$/.test(token) &&
      isGroup(body[i + 1], '(') &&
      isGroup(body[i + 2], '{') &&
      !MODIFIERS.includes(body[i - 1]),
  );
  if (at < 0) return { isClass: true, forms: ['rest'], body: '' };
  return { isClass: true, forms: formsIn(body[at + 1] as Group), body: outline(body[at + 2] as Group) };
}

function formsIn(list: Group): ParameterForm[] {
  const forms: ParameterForm[] = [];
  let i = 0;
  for (const token of list.slice(1)) {
    if (token === ',') i++;
    else if (token === '=') forms[i] = 'default';
    else forms[i] ??= token === '...' ? 'rest' : 'plain';
  }
  return forms;
}

/** A nested function has `arguments` of its own, and a string may hold anything, so both are left out. */
function outline(group: Group): string {
  return group
    .map((token) => {
      if (typeof token === 'string') return /^["'/]./.test(token) ? '"' : token;
      return token[0] === '{' ? '{' : outline(token);
    })
    .join('');
}

export function isNative(callable: object): boolean {
  return /^function[^{]*{\s*\[native code]/.test(sourceOf(callable));
}

/** Recognises bases such as `Error` and `EventEmitter`, whose `length` counts optional parameters. */
export function isPlatformClass(base: object): boolean {
  if (sourceOf(base).startsWith('class')) return false;
  return isNative(base) || 'setMaxListeners' in Object(Reflect.get(base, 'prototype'));
}

/** The tokens between two brackets, starting with the opening one. */
export type Group = (string | Group)[];

const TOKEN =
  /(\s+|\/\/.*|\/\*[^]*?\*\/)|(["'])(?:\\[^]|(?!\2)[^\\])*\2|[\w$#\x80-\uffff]+|\+\+|--|\.{3}|[^]/y;
const REGULAR_EXPRESSION = /\/(?![/*])(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\\n[])+\//y;
const TEMPLATE_PART = /.(?:\\[^]|[^\\`$]|\$(?!{))*(?:`|\${)/y;
const BEFORE_OPERAND =
  /^(?:[-+*/%&|^~!?:;,=<>([{]|\.{3}|\${|return|typeof|case|in|instanceof|do|else|void|delete|throw|yield|await)$/;

export function sourceOf(callable: object): string {
  return Function.prototype.toString.call(callable);
}

/** Splits a function's source into tokens, nested by brackets. Gives nothing if the brackets do not pair up. */
export function parse(callable: object): Group | undefined {
  const source = sourceOf(callable);
  const enclosing: Group[] = [];
  let group: Group = [''];
  let position = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const match = pattern.exec(source);
    if (match) position = pattern.lastIndex;
    return match;
  };

  while (position < source.length) {
    const character = source[position];
    let token: string;
    if (character === '`' || (character === '}' && group[0] === '${')) {
      if (character === '}') group = enclosing.pop()!;
      const part = take(TEMPLATE_PART);
      if (!part) return undefined;
      token = part[0].endsWith('`') ? '`' : '${';
    } else {
      const match = (character === '/' && expectsOperand(group) && take(REGULAR_EXPRESSION)) || take(TOKEN)!;
      if (match[1]) continue;
      token = match[0];
    }

    if (/^(?:[([{]|\${)$/.test(token)) {
      enclosing.push(group);
      group.push((group = [token]));
    } else if (/^[)\]}]$/.test(token)) {
      if (!['()', '[]', '{}'].includes((group[0] as string) + token)) return undefined;
      group = enclosing.pop()!;
    } else {
      group.push(token);
    }
  }
  return enclosing.length === 0 ? group : undefined;
}

/** A slash starts a regular expression where an operand is due, and divides everywhere else. */
function expectsOperand(group: Group): boolean {
  const [before, last] = [group.at(-2), group.at(-1)!];
  if (typeof last === 'string') return before !== '.' && BEFORE_OPERAND.test(last);
  const isCondition = group.at(-3) !== '.' && ['if', 'while', 'for'].includes(before as string);
  return last[0] === '{' || isCondition;
}

export function isGroup(token: string | Group | undefined, bracket: string): token is Group {
  return typeof token === 'object' && token[0] === bracket;
}

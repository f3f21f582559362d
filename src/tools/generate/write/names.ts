import { isIdentifier } from '../syntax';

const KEYWORDS = `
  any arguments as async await bigint boolean break case catch class const continue debugger declare default delete
  do else enum eval export extends false finally for function if implements import in infer instanceof interface
  keyof let never new null number object of package private protected public readonly return static string super
  switch symbol this throw true try type typeof undefined unique unknown using var void while with yield`;

/** The globals that the generated code relies on, which no import or variable may hide. */
export const GLOBALS: readonly string[] =
  'Awaited Error Map NonNullable Object Partial Promise PropertyKey Record Reflect ReturnType Set WeakMap WeakSet'.split(
    ' ',
  );

/** The file may declare the first two itself, and a module system declares the others. */
const TAKEN = 'Symbol console exports globalThis module require';

/** Hands out identifiers, each once in a file. */
export class Names {
  private readonly counts = new Map(
    `${KEYWORDS} ${TAKEN} ${GLOBALS.join(' ')}`
      .trim()
      .split(/\s+/)
      .map((name) => [name, 1]),
  );

  has(name: string): boolean {
    return this.counts.has(name);
  }

  reserve(names: readonly string[]): void {
    for (const name of names) this.counts.set(name, 1);
  }

  take(wanted: string): string {
    const base = isIdentifier(wanted) ? wanted : camelCase(wanted);
    let name = base;
    while (this.counts.has(name)) {
      const count = this.counts.get(base)! + 1;
      this.counts.set(base, count);
      name = `${base}${/\d$/.test(base) ? '_' : ''}${count}`;
    }
    this.counts.set(name, 1);
    return name;
  }
}

function wordsOf(text: string): string[] {
  const spaced = text.replace(/([\p{Ll}\p{Nd}])(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3 $2$4');
  const words = spaced.match(/[\p{L}\p{Nd}]+/gu)?.filter((word) => isIdentifier(`_${word}`)) ?? [];
  return isIdentifier(words[0] ?? '') ? words : ['value', ...words];
}

export function pascalCase(text: string): string {
  return wordsOf(text)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
}

export function camelCase(text: string): string {
  const [first, ...rest] = wordsOf(text);
  return first.toLowerCase() + rest.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

export function constantCase(text: string): string {
  return wordsOf(text).join('_').toUpperCase();
}

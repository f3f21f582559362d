import { displayName, type Token } from '../../decorators/tokens';

/** Escapes what would move a terminal's cursor or reorder a line, so that users' text stays text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Gives a token's name, escaped for a message. */
export function show(token: Token): string {
  return printable(displayName(token));
}

/** The message of whatever was thrown, which need not be an error. */
export function messageOf(thrown: unknown): string {
  try {
    const { name, message, error, suppressed } = Object(thrown) as Error & {
      error?: unknown;
      suppressed?: unknown;
    };
    // A `DisposableStack` reports two failures as one error, whose own message names neither.
    if (name === 'SuppressedError') return `${messageOf(suppressed)}; and then: ${messageOf(error)}`;
    return String(message ?? thrown);
  } catch {
    return 'a value that cannot be printed';
  }
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Keeps both ends of a long list. */
export function shorten(items: readonly string[]): readonly string[] {
  return items.length > 12
    ? [...items.slice(0, 5), `(${items.length - 10} more)`, ...items.slice(-5)]
    : items;
}

export function numbered(items: readonly string[]): string {
  return items.map((item, i) => `\n\n${i + 1}) ${item.replaceAll('\n', '\n ')}`).join('');
}

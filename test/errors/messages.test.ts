import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Container, type TenonError } from 'tenon-di';
import { rejectionOf } from '../support/helpers';
import { mistakes } from './mistakes';

const GOLDEN = join(__dirname, 'messages.golden.txt');
const errors = new Map<string, TenonError>();

beforeAll(async () => {
  for (const [title, make] of Object.entries(mistakes)) {
    errors.set(title, await rejectionOf((async () => make(new Container()))()));
  }
});

// After a change of wording: UPDATE_GOLDEN=1 npm test -- test/errors/messages, then read the diff.
test('every message reads as in the golden file', () => {
  const text = [...errors]
    .map(([title, { code, message }]) => `=== ${title} [${code}]\n${message}\n`)
    .join('\n');
  if (process.env.UPDATE_GOLDEN) writeFileSync(GOLDEN, text);
  expect(text).toBe(readFileSync(GOLDEN, 'utf8'));
});

test('the golden file and the manual both cover the sixteen codes', () => {
  const manual = readFileSync(join(__dirname, '../../docs/errors.md'), 'utf8');
  const sections = manual.match(/(?<=^## )[A-Z_]+$/gm);
  expect(sections).toHaveLength(16);
  expect(new Set([...errors.values()].map(({ code }) => code))).toEqual(new Set(sections));
});

test('the manual quotes only real messages', () => {
  const manual = readFileSync(join(__dirname, '../../docs/errors.md'), 'utf8');
  const messages = [...errors.values()].map(({ message }) => message);
  for (const quote of manual.match(/(?<=```text\n)[^`]*(?=\n```)/g)!) expect(messages).toContain(quote);
});

test('every error has a path of names', () => {
  for (const { path } of errors.values()) expect(path).toEqual(path.map(String));
});

import MagicString from 'magic-string';
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { lineStartFor, TODO } from './marks';

/** A name that the edited file needs from Tenon. */
export interface Need {
  readonly module: string;
  isType: boolean;
}

/** A name's spelling is known only when every import has been worked out, so edits hold this in its place. */
const PLACEHOLDER = /\0(tenon-di[/\w]*):(type|value):(\w+)\0/g;
const SHORTHAND = /([\p{ID_Continue}$]+):\0 ([\p{ID_Continue}$.(]+)/gu;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;

/** Collects the changes to one file. Inner expressions are edited first, so that `textOf` gives their new text. */
export class Editor {
  readonly text: string;
  readonly eol: string;

  /** The nodes whose old text is gone, and with it their need for an import. */
  readonly dropped = new Set<TS.Node>();
  readonly marks = new Map<TS.Node, Set<string>>();
  private readonly comments = new Map<number, Set<string>>();
  private readonly copied = new Set<TS.Node>();
  private readonly edited: MagicString;
  private readonly replaced: [start: number, end: number][] = [];

  constructor(
    readonly ts: typeof TS,
    readonly source: TS.SourceFile,
    /** A file outside the folder is only read. */
    readonly isWritable: boolean,
  ) {
    this.text = source.text;
    this.eol = /\r\n|\n|\r/.exec(this.text)?.[0] ?? '\n';
    this.edited = new MagicString(this.text);
  }

  /** Gives the text by which the file will refer to an export of Tenon. */
  tenon(name: string, isType = false, module = 'tenon-di'): string {
    return `\0${module}:${isType ? 'type' : 'value'}:${name}\0`;
  }

  /** Writes a string literal with the quotes of the file's first import. */
  quote(text: string): string {
    const first = this.source.statements.find(this.ts.isImportDeclaration)?.moduleSpecifier;
    const quote = first?.getText()[0] ?? "'";
    return quote + text + quote;
  }

  get semicolon(): string {
    const first = this.source.statements.find(this.ts.isImportDeclaration);
    return !first || first.getText().endsWith(';') ? ';' : '';
  }

  /** A line break, and the indentation of the line on which the node begins. */
  newLineAt(node: TS.Node): string {
    const start = node.getStart();
    const { character } = this.source.getLineAndCharacterOfPosition(start);
    return this.eol + /^[ \t]*/.exec(this.text.slice(start - character, start))![0];
  }

  textOf(node: TS.Node): string {
    return this.edited.slice(node.getStart(), node.end);
  }

  replace(node: TS.Node, text: string): void {
    this.dropped.add(node);
    this.overwrite(node.getStart(), node.end, text);
  }

  /** Replaces the punctuation and keywords between two positions, and keeps any comments among them. */
  between(start: number, end: number, text: string): void {
    const old = this.text.slice(start, end);
    const comments = old.replace(/(['"`]).*?\1/g, (it, _, at: number) => (isInComment(old, at) ? it : ''));
    const indent = /[\r\n]([ \t]*)[^\r\n]*$/.exec(old)?.[1] ?? '';
    const endsLine = /^[ \t]*([\r\n]|$)/.test(this.text.slice(end, end + 200));
    const kept = (comments.match(COMMENT) ?? []).map((it, i, all) => {
      if (endsLine && i === all.length - 1) return ` ${it}`;
      return it.startsWith('//') ? ` ${it}${this.eol}${indent}` : ` ${it} `;
    });
    this.overwrite(start, end, text + kept.join(''));
  }

  /** Replaces an expression. A shorthand property keeps its name, and stays short if it can. */
  replaceValue(node: TS.Node, text: string): void {
    this.replace(
      node,
      this.ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}:\0 ${text}` : text,
    );
  }

  /** Like `copy`, for an expression that may be a shorthand property. */
  copyValue(node: TS.Node): string {
    return this.copy(node).replace(/^[^\0]+:\0 /, (key) =>
      this.ts.isShorthandPropertyAssignment(node.parent) ? '' : key,
    );
  }

  before(node: TS.Node, text: string): void {
    this.edited.prependRight(node.getStart(), text);
  }

  after(node: TS.Node, text: string): void {
    this.edited.appendLeft(node.end, text);
  }

  /** Inserts text at the end of the node's last line, past any comment there. */
  afterLine(node: TS.Node, text: string): void {
    const comments = this.ts.getTrailingCommentRanges(this.text, node.end);
    this.edited.appendLeft(comments?.at(-1)?.end ?? node.end, text);
  }

  /** Inserts text before the first statement and the comment that belongs to it, and so below a file's header. */
  atTop(text: string): void {
    const [first] = this.source.statements;
    this.edited.appendLeft(first.getStart(this.source, true), text + this.eol);
  }

  /** Removes a node with the spaces after it, or with its line if it has one to itself. */
  remove(node: TS.Node): void {
    const start = node.getStart();
    const { character } = this.source.getLineAndCharacterOfPosition(start);
    const [after, lineBreak] = /^[ \t]*(\r\n|\n|\r)?/.exec(this.text.slice(node.end, node.end + 200))!;
    const isAlone = lineBreak && this.text.slice(start - character, start).trim() === '';
    this.dropped.add(node);
    if (isAlone) this.overwrite(start - character, node.end + after.length, '');
    else this.overwrite(start, node.end + (lineBreak ? 0 : after.length), '');
  }

  /** Removes items of a comma-separated list, each with its comma. */
  removeFrom(list: TS.NodeArray<TS.Node>, isRemoved: (item: TS.Node) => boolean): void {
    const firstKept = list.findIndex((item) => !isRemoved(item));
    list.forEach((item, i) => {
      if (!isRemoved(item)) return;
      this.dropped.add(item);
      const isLeading = firstKept < 0 || i < firstKept;
      if (isLeading) this.between(item.end, list[i + 1]?.getStart() ?? list.end, '');
      else this.between(list[i - 1].end, item.getStart(), '');
      this.overwrite(item.getStart(), item.end, '');
    });
  }

  mark(node: TS.Node, advice: string): void {
    getOrAdd(this.marks, node, () => new Set()).add(advice);
  }

  /** Puts a comment above the line that holds this position. */
  markLine(position: number, advice: string): void {
    const start = lineStartFor(this.ts, this.source, position, this.replaced);
    getOrAdd(this.comments, start, () => new Set()).add(advice);
  }

  isDropped(node: TS.Node): boolean {
    return (
      !this.copied.has(node) && this.ts.findAncestor(node, (each) => this.dropped.has(each)) !== undefined
    );
  }

  /** Like `textOf`, for text that is written again elsewhere and so still needs its imports. */
  copy(node: TS.Node): string {
    const keep = (each: TS.Node): void => {
      if (!this.isDropped(each)) this.copied.add(each);
      this.ts.forEachChild(each, keep);
    };
    keep(node);
    return this.textOf(node);
  }

  /** Lists the exports of Tenon that the new text refers to. */
  needs(): Map<string, Need> {
    const needs = new Map<string, Need>();
    for (const [, module, kind, name] of this.edited.toString().matchAll(PLACEHOLDER))
      getOrAdd(needs, name, () => ({ module, isType: true })).isType &&= kind === 'type';
    return needs;
  }

  /** Gives the file's new text, with a comment above each marked line. */
  result(spell: (name: string) => string): string {
    for (const [node, advice] of this.marks) for (const each of advice) this.markLine(node.getStart(), each);
    for (const [start, advice] of this.comments) {
      const indent = /^[ \t]*/.exec(this.text.slice(start, start + 200))![0];
      this.edited.appendLeft(start, [...advice].map((it) => `${indent}${TODO} ${it}${this.eol}`).join(''));
    }
    return this.edited
      .toString()
      .replace(PLACEHOLDER, (...groups: string[]) => spell(groups[3]))
      .replace(SHORTHAND, (_, key: string, value: string) => (key === value ? key : `${key}: ${value}`));
  }

  private overwrite(start: number, end: number, text: string): void {
    if (start === end) return void this.edited.appendLeft(start, text);
    this.edited.overwrite(start, end, text);
    this.replaced.push([start, end]);
  }
}

function isInComment(text: string, position: number): boolean {
  return [...text.matchAll(COMMENT)].some(
    ({ 0: it, index }) => index < position && position < index + it.length,
  );
}

import type TS from 'typescript';
import { messageOf, printable } from '../../../errors/text';
import type { Editor } from './editor';
import { Imports } from './imports';
import type { Context, Library, Rule, Use } from './library';
import { isMarked, marksIn, type Mark } from './marks';
import type { Source } from './source';
import { DEPENDENT, PASSED, UNREADABLE, usesIn } from './uses';
import { Wiring } from './wiring';

export interface FileResult {
  readonly path: string;
  readonly before: string;
  readonly after: string;
  readonly translated: number;
  /** The number of uses that this run marked. */
  readonly left: number;
  /** The marks of this run and of earlier ones, at their places in the text before. */
  readonly marks: readonly Mark[];
}

export interface Translation {
  readonly files: readonly FileResult[];
  /** The files of the program that use the library and may not be changed. */
  readonly outside: readonly string[];
}

/** Works out the new text of every writable file, and writes nothing. */
export function translate(
  source: Source,
  library: Library,
  sourceFiles: readonly TS.SourceFile[],
  onFile: (done: number) => void,
): Translation {
  const { ts } = source;
  const context: Context = { ts, source, wiring: new Wiring(source) };
  const uses = new Map<Editor, Use[]>();
  for (const file of sourceFiles) {
    uses.set(source.editorOf(file), usesIn(file, library, context));
    onFile(uses.size);
  }
  const all = [...uses.values()].flat();
  for (const use of all) context.wiring.used.add(use.key);
  for (const use of all) if (Object.hasOwn(library.notes, use.key)) library.notes[use.key](use);
  library.survey?.(context);

  const rules = new Map(Object.entries({ ...rulesOfCore(library), ...library.rules }));
  const handled = new Set<Use>();
  for (const use of all) {
    const { file, key, node } = use;
    if (!file.isWritable || isMarked(ts, file.source, anchorOf(use).getStart())) continue;
    const advice = attempt(rules.get(key), use);
    if (advice) file.mark(anchorOf(use), advice);
    else if (key === PASSED && !file.dropped.has(node)) continue;
    handled.add(use);
  }
  // A use with no rule may have gone with what it was part of, as an option of a call does.
  const receivers = new Set(all.map(({ receiver }) => receiver as TS.Node));
  for (const use of handled)
    if (!rules.has(use.key) && !use.file.isDropped(use.node) && !receivers.has(use.node))
      use.file.mark(anchorOf(use), adviceFor(use, library));
  if (all.length > 0) library.finish?.(context);
  for (const file of uses.keys())
    for (const node of file.marks.keys())
      if (isMarked(ts, file.source, node.getStart())) file.marks.delete(node);

  const texts = new Imports(library, context).finish([...uses.keys()]);
  return {
    files: [...texts].map(([file, after]) =>
      resultOf(
        file,
        after,
        uses.get(file)!.filter((use) => handled.has(use)),
      ),
    ),
    outside: [...uses].flatMap(([file, { length }]) =>
      !file.isWritable && length > 0 ? file.source.fileName : [],
    ),
  };
}

/** A rule fails on code that does not fit the library's types, such as a call with too few arguments. That marks one line. */
function attempt(rule: Rule | undefined, use: Use): string | void {
  try {
    return rule?.(use);
  } catch (error) {
    return `This could not be translated (${printable(messageOf(error))}). Write it with Tenon's own calls.`;
  }
}

/** A chain of calls may span lines, and the mark belongs at the line of the method. */
function anchorOf({ ts, node }: Use): TS.Node {
  return ts.isPropertyAccessExpression(node) ? node.name : node;
}

function resultOf(file: Editor, after: string, uses: readonly Use[]): FileResult {
  // In `Container.get(…)`, the container and its method are one use.
  const receivers = new Set(uses.map(({ receiver }) => receiver as TS.Node));
  const translated = new Set(
    uses.filter(({ key, node }) => !receivers.has(node) && !key.includes(' ')).map(anchorOf),
  );
  const marks = [...file.marks].flatMap(([node, advice]) => {
    const { line, character } = file.source.getLineAndCharacterOfPosition(node.getStart());
    return [...advice].map((each) => ({ line: line + 1, column: character + 1, advice: each }));
  });
  return {
    path: file.source.fileName,
    before: file.text,
    after,
    translated: [...translated].filter((node) => !file.marks.has(node)).length,
    left: file.marks.size,
    marks: [...marksIn(file.text), ...marks].sort((a, b) => a.line - b.line || a.column - b.column),
  };
}

function adviceFor({ key, owner = '' }: Use, { title, advice }: Library): string {
  const known = new Map(Object.entries(advice));
  return (
    known.get(owner + key) ??
    known.get(key) ??
    known.get(owner) ??
    `Tenon has no counterpart of ${title}'s ${key.startsWith('.') ? owner + key : key}. Write this with Tenon's own calls, or remove it.`
  );
}

function rulesOfCore({ title, keptMethods }: Library): Record<string, Rule> {
  return {
    [UNREADABLE]: () =>
      `This reaches ${title} in a way that cannot be followed. Import from 'tenon-di', and call the container's methods by name.`,

    [DEPENDENT]: ({ source, node }) => {
      const { name } = source.packages.of(source.declarationOf(node)!.getSourceFile().fileName)!;
      return `${node.getText().replace(/\s/g, '')} comes from ${name}, which is built on ${title}. Replace it with code of your own that uses Tenon.`;
    },

    [PASSED]: ({ ts, source, node, file }) => {
      const { parent } = node;
      const next = ts.isCallExpression(parent)
        ? parent.arguments[parent.arguments.indexOf(node as TS.Expression) + 1]
        : undefined;
      if (
        next &&
        ts.isStringLiteralLike(next) &&
        !keptMethods.includes(next.text) &&
        /(spyOn|stub|spy|method)$/.test((parent as TS.CallExpression).expression.getText())
      )
        return `This names a method of ${title}'s container. Name the method of Tenon's that the code now calls.`;
      const expected = source.checker.getContextualType(node as TS.Expression);
      const wantsGet = (expected?.isUnion() ? expected.types : [expected]).some((type) => {
        const [get] = type?.getProperty('get')?.declarations ?? [];
        return get && !source.isInLibrary(get);
      });
      if (!wantsGet) return;
      file.replaceValue(
        node,
        `${file.tenon('containerAdapter', false, 'tenon-di/node')}(${file.copyValue(node)})`,
      );
    },
  };
}

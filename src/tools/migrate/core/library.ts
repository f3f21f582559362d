import type TS from 'typescript';
import type { Editor } from './editor';
import type { Source } from './source';
import type { Wiring } from './wiring';

/** What the rules know of the whole program. */
export interface Context {
  readonly ts: typeof TS;
  readonly source: Source;
  readonly wiring: Wiring;
}

/** One place where the code refers to something that the old library declares. */
export interface Use extends Context {
  /** The name of an export, such as `inject`, or of a member with a dot before it, such as `.get`. */
  readonly key: string;
  /** The whole reference, such as `container.get` or `interfaces.Bind`. */
  readonly node: TS.Node;
  /** The class or interface that declares the member. */
  readonly owner?: string;
  /** What the member is read from. */
  readonly receiver?: TS.Expression;
  /** The call or the `new` whose callee is `node`. */
  readonly call?: TS.CallExpression | TS.NewExpression;
  readonly args: readonly TS.Expression[];
  readonly file: Editor;
}

/** Translates a use, or gives the advice with which the use is marked. */
export type Rule = (use: Use) => string | void;

/** All that the command knows about one library. */
export interface Library {
  /** The name of its package, which is also the value of `--from`. */
  readonly package: string;
  readonly title: string;
  /** The other packages that declare parts of it. */
  readonly parts?: RegExp;
  /** The keys of the types of its containers. */
  readonly containers: readonly string[];
  /** The methods of its container that keep their names, so that a test may go on spying on them. */
  readonly keptMethods: readonly string[];
  /** The keys of its types that fit Tenon too, so that another package may have them in its own types. */
  readonly neutral: readonly string[];
  /** Tenon's counterparts of its exports, for a file that exports them again. */
  readonly counterparts: Readonly<Record<string, string>>;
  /** Gives the key of a use that is not a reference to one of the library's names. One with a space is not counted. */
  keyOf?(node: TS.Node, source: Source): string | undefined;
  /** What each use says about the wiring. All of these run before any rule, on files outside the folder too. */
  readonly notes: Readonly<Record<string, (use: Use) => void>>;
  /** Runs once between the notes and the rules, for what follows from several notes. */
  survey?(context: Context): void;
  readonly rules: Readonly<Record<string, Rule>>;
  /** What to write in place of the parts that have no rule, by key or by the type that declares the member. */
  readonly advice: Readonly<Record<string, string>>;
  /** Runs once after the rules, for what depends on whole classes. */
  finish?(context: Context): void;
}

import { assertOptions, wrongArgument } from '../../decorators/error';
import { checkedScope, type BindingScope } from '../../decorators/scope';
import { assertToken, type Token } from '../../decorators/tokens';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import type { ForeignContainer } from '../engine/bind/resolver';
import type { Settings } from '../engine/plan/providers';
import { isArray } from '../support/collections';

/** How a child differs from its parent. */
export interface ChildOptions {
  /** Gives the child its own instance of every singleton, or of those listed, built with its overrides. */
  isolate?: boolean | readonly Token[];
}

const DEFAULTS: Settings = { defaultScope: 'singleton', autoResolve: true, jit: true };
const CONTAINER_OPTIONS = ['parent', 'defaultScope', 'autoResolve', 'jit'];
const CHILD_OPTIONS = ['isolate'];

export function settingsOf(
  options: { defaultScope?: BindingScope; autoResolve?: boolean; jit?: boolean },
  inherited: Settings = DEFAULTS,
): Settings {
  warnOfUnknownOptions(options, 'new Container()', CONTAINER_OPTIONS);
  const { defaultScope, autoResolve, jit } = options;
  if (defaultScope === undefined && autoResolve === undefined && jit === undefined) return inherited;
  return {
    defaultScope: checkedScope(defaultScope, 'defaultScope') ?? inherited.defaultScope,
    autoResolve: checkedFlag(autoResolve, 'autoResolve') ?? inherited.autoResolve,
    jit: checkedFlag(jit, 'jit') ?? inherited.jit,
  };
}

export function isolationOf(options: ChildOptions): boolean | Token[] {
  assertOptions(options, 'createChildContainer()', '{ isolate }');
  warnOfUnknownOptions(options, 'createChildContainer()', CHILD_OPTIONS);
  const { isolate = false } = options;
  if (typeof isolate === 'boolean') return isolate;
  if (!isArray(isolate)) throw wrongArgument('isolate', 'true or an array of tokens', isolate);
  for (const token of isolate) assertToken(token, 'isolate');
  return [...isolate];
}

export function foreignParent(parent: ForeignContainer | null | undefined): ForeignContainer | undefined {
  if (parent === undefined || parent === null) return undefined;
  if (typeof parent.isBound === 'function' && typeof parent.resolve === 'function') return parent;
  throw wrongArgument('parent', 'a Container, or an object with isBound and resolve', parent);
}

/** The string `'false'`, as read from an environment variable, must not count as true. */
function checkedFlag(flag: unknown, option: string): boolean | undefined {
  if (flag === undefined || typeof flag === 'boolean') return flag;
  throw wrongArgument(option, 'true or false', flag);
}

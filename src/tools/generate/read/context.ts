import type TS from 'typescript';
import { notImportable, type Report } from '../mistakes';
import type { Code, OutputKind, Reference } from '../model';
import type { OriginFinder } from './origins';
import type { Symbols } from './symbols';
import type { TypeReader } from './types';

/** What every step of reading one wiring file needs. */
export interface ReadContext {
  readonly symbols: Symbols;
  readonly types: TypeReader;
  readonly origins: OriginFinder;
  readonly output: OutputKind;
  readonly report: Report;
}

/** The names in the code that the generated file cannot import. */
export function unimportable(origins: OriginFinder, code: Code): Reference[] {
  return code
    .filter((part) => typeof part !== 'string')
    .filter(({ symbol, isValue }) => {
      const origin = origins.find(symbol);
      return !origin || (isValue && origin.isTypeOnly);
    });
}

export function checkImportable({ origins, report }: ReadContext, code: Code, node: TS.Node): void {
  for (const { symbol, name } of unimportable(origins, code))
    report(node, notImportable(name, origins.isOwn(symbol.declarations![0].getSourceFile())));
}

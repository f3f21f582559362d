import { isUtf8 } from 'node:buffer';
import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { messageOf } from '../../errors/text';
import { refusal, Stop } from '../command/outcome';
import { shown } from '../command/project';

const BOM = '\uFEFF';

interface Encoding {
  readonly name: 'utf8' | 'utf16le' | 'utf16be' | 'latin1';
  readonly hasBom: boolean;
}

/** Reads source files, and writes them back in the encoding that they had. */
export class Files {
  private readonly encodings = new Map<string, Encoding>();

  /** Gives the text with no byte-order mark. Bytes that are not UTF-8 are read as Latin-1, which loses none of them. */
  readonly read = (path: string): string | undefined => {
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch {
      return undefined;
    }
    const start = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
    const name =
      start === 'fffe' ? 'utf16le' : start === 'feff' ? 'utf16be' : isUtf8(bytes) ? 'utf8' : 'latin1';
    const text = name === 'utf16be' ? bytes.swap16().toString('utf16le') : bytes.toString(name);
    const hasBom = text.startsWith(BOM);
    this.encodings.set(path, { name, hasBom });
    return hasBom ? text.slice(1) : text;
  };

  /** The text with its byte-order mark, as a patch must have it. */
  withBom(path: string, text: string): string {
    return this.encodings.get(path)?.hasBom ? BOM + text : text;
  }

  /** Writes every file beside its original before it replaces any, so that a failure to write changes nothing. */
  writeAll(changes: readonly { readonly path: string; readonly after: string }[]): void {
    const temporary = (path: string): string => `${path}.${process.pid}.tmp`;
    let current = '';
    try {
      for (const { path, after } of changes) {
        accessSync((current = path), constants.W_OK);
        writeFileSync(temporary(path), this.encoded(path, after));
        chmodSync(temporary(path), statSync(path).mode);
      }
    } catch (error) {
      for (const { path } of changes) rmSync(temporary(path), { force: true });
      throw new Stop(refusal(`cannot write ${shown(current)}, so nothing was changed`, messageOf(error)));
    }
    for (const { path } of changes) renameSync(temporary(path), path);
  }

  private encoded(path: string, text: string): Buffer {
    const { name } = this.encodings.get(path)!;
    const whole = this.withBom(path, text);
    return name === 'utf16be' ? Buffer.from(whole, 'utf16le').swap16() : Buffer.from(whole, name);
  }
}

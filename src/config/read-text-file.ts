import { readFileSync } from 'node:fs';
import { codeOf, messageOf, StartupError } from '../base/errors.js';

/** Reads a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new StartupError(`${file} cannot be read: ${reason}.`);
  }
  return decodeText(file, bytes);
}

export function decodeText(file: string, bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    // Guessing a code page would silently change paths and passwords.
    const lines = new TextDecoder(encoding).decode(bytes).split('\n');
    const line = lines.findIndex((text) => text.includes('\ufffd')) + 1;
    throw new StartupError(
      `${file}:${line}: the text is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

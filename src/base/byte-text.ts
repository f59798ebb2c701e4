/**
 * UTF-8 bytes held as a string, a character for each byte. Making one is a plain copy, whereas V8
 * converts a whole stream slowly once it has one character beyond ASCII. It may be cut anywhere.
 */
export type ByteText = string;

const BEYOND_ASCII = /[\x80-\uffff]/;

export function decodeByteText(bytes: ByteText): string {
  return BEYOND_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

export function toByteText(text: string): ByteText {
  return BEYOND_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

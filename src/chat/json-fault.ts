import { parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { exceededJsonLimit } from '../base/json-limits.js';
import { unfenced } from '../base/mend-json.js';

/** Says where a text stops being JSON, so that a model can write it again. */
export function jsonFault(written: string): string {
  const limit = exceededJsonLimit(written);
  if (limit) return `The JSON ${limit}.`;
  const text = unfenced(written);
  const fault = firstError(text);
  if (!fault) return 'The JSON cannot be read.';
  const kind = printParseErrorCode(fault.error);
  const end = kind === 'UnexpectedEndOfString' ? fault.offset + fault.length : fault.offset;
  if (end >= text.length)
    return `The JSON is cut off after ${text.length} characters, at: ${text.slice(-40)}\nSend it whole.`;
  const words = kind.replace(/\B[A-Z]/g, ' $&').toLowerCase();
  return `The JSON breaks at character ${fault.offset + 1} (${words}), at: ${text.slice(fault.offset, fault.offset + 40)}`;
}

function firstError(text: string): ParseError | undefined {
  const errors: ParseError[] = [];
  try {
    parseTree(text, errors, { allowTrailingComma: true, disallowComments: true });
  } catch {
    // Recovery from an error can nest deeper than the stack. The first error is known by then.
  }
  return errors[0];
}

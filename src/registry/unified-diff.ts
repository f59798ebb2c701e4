import { createTwoFilesPatch, FILE_HEADERS_ONLY, formatPatch } from 'diff';

export interface DiffSide {
  name: string;
  text: string;
}

/** The search for a shortest diff takes the square of this many steps. */
const MAX_EDITS = 5000;

/** Empty for equal texts. Past the limit on edits, it replaces the whole text. */
export function unifiedDiff([before, after]: [DiffSide, DiffSide]): string {
  if (before.text === after.text) return '';
  const options = { maxEditLength: MAX_EDITS, context: 3, headerOptions: FILE_HEADERS_ONLY };
  const diff = createTwoFilesPatch(
    before.name,
    after.name,
    before.text,
    after.text,
    undefined,
    undefined,
    options,
  );
  if (diff !== undefined) return diff;

  const [removed, added] = [marked('-', before.text), marked('+', after.text)];
  const hunk = {
    oldStart: 1,
    oldLines: removed.count,
    newStart: 1,
    newLines: added.count,
    lines: removed.lines.concat(added.lines),
  };
  const files = {
    oldFileName: before.name,
    newFileName: after.name,
    oldHeader: undefined,
    newHeader: undefined,
  };
  return formatPatch({ ...files, hunks: [hunk] }, FILE_HEADERS_ONLY);
}

function marked(mark: string, text: string): { lines: string[]; count: number } {
  const lines = text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => mark + line);
  return {
    count: lines.length,
    lines: text.endsWith('\n') ? lines : [...lines, '\\ No newline at end of file'],
  };
}

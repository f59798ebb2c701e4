import type { WriteStream } from 'node:tty';
import { styleText } from 'node:util';

type Style = 'dim' | 'bold' | 'red' | 'green' | 'yellow' | 'cyan';

/** Control characters but newline and tab, and the marks that reverse a line. Without ESC, a sequence is plain text. */
const STEERING = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Writes other people's text to a terminal. It cannot steer it, even in pieces. */
export class Screen {
  readonly #stream: WriteStream;
  readonly #hasColour: boolean;
  #isAtLineStart = true;

  constructor(stream: WriteStream) {
    this.#stream = stream;
    this.#hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  write(text: string, style?: Style): void {
    const safe = text.replace(STEERING, '');
    if (safe === '') return;
    this.#isAtLineStart = safe.endsWith('\n');
    this.#stream.write(style && this.#hasColour ? styleText(style, safe) : safe);
  }

  /** On a line of its own. */
  line(text: string, style?: Style): void {
    this.endLine();
    this.write(text, style);
    this.write('\n');
  }

  endLine(): void {
    if (!this.#isAtLineStart) this.write('\n');
  }

  /** The last column is not padded, and each cell is one line. */
  table(rows: readonly (readonly string[])[]): void {
    const cells = rows.map((row) => row.map((cell) => cell.replace(STEERING, '').replace(/\s+/g, ' ')));
    const widthOf = (column: number): number =>
      cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
    const widths = cells[0]?.map((_, column) => widthOf(column)) ?? [];
    for (const row of cells)
      this.line(
        row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd(),
      );
  }
}

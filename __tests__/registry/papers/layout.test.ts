import { toMarkdown } from '../../../src/registry/papers/layout/to-markdown.js';
import { readPdf } from '../../../src/registry/papers/read-pdf.js';
import { writePdf } from '../../support/pdf.js';

const markdownOf = async (draw) => toMarkdown(await readPdf({ bytes: await writePdf(draw), maxPages: 10 }));
const blocksOf = async (draw) => (await markdownOf(draw)).trim().split('\n\n');
const headingsOf = async (draw) => (await blocksOf(draw)).filter((block) => block.startsWith('#'));

const PROSE = 'The circuit acts on every wire in turn and leaves the others as they were before. '
  .repeat(3)
  .trim();
const section = (pdf, title, font = 'Times-Bold', size = 10) =>
  pdf.moveDown().font(font, size).text(title).font('Times-Roman', 10).text(PROSE);
const row = (pdf, y, cells) => Object.entries(cells).forEach(([x, text]) => pdf.text(text, Number(x), y));

test('the outline finds headings that look like body text, and gives their levels', async () => {
  const headings = await headingsOf((pdf) => {
    pdf.outline.addItem('Methods').addItem('Gate counts');
    section(pdf, 'Methods', 'Times-Roman');
    section(pdf, '1.1 Gate Counts', 'Times-Roman');
  });
  expect(headings).toEqual(['## Methods', '### 1.1 Gate Counts']);
});

test('without an outline, numbers and type find the headings, and a numbered list is none', async () => {
  const headings = await headingsOf((pdf) => {
    pdf.fontSize(20).text('Adding in Place');
    section(pdf, 'II. METHODS', 'Times-Roman');
    section(pdf, '2.1 Carries');
    section(pdf, '1. Prepare the register', 'Times-Roman');
    section(pdf, 'Outlook', 'Times-Roman', 14);
    section(pdf, 'Open questions');
  });
  expect(headings).toEqual([
    '# Adding in Place',
    '## II. METHODS',
    '### 2.1 Carries',
    '## Outlook',
    '### Open questions',
  ]);
});

test('a table keeps its columns, empty cells and bars', async () => {
  const blocks = await blocksOf((pdf) => {
    pdf.text(PROSE);
    row(pdf, 150, { 72: 'Circuit name', 200: 'T', 300: 'Input' });
    row(pdf, 164, { 72: 'adder', 200: '56', 300: '|0>' });
    row(pdf, 178, { 72: 'bell', 300: '|00>' });
    pdf.text(PROSE, 72, 200);
  });
  const table =
    '| Circuit name | T | Input |\n| --- | --- | --- |\n| adder | 56 | \\|0> |\n| bell |  | \\|00> |';
  expect(blocks).toEqual([PROSE, table, PROSE]);
});

test('two columns are read in order below a wide table, even when drawn line by line', async () => {
  const line = (side, n) => `${side} column line ${n} of the running text goes on and on`;
  const numbers = [0, 1, 2, 3, 4, 5];
  const blocks = await blocksOf((pdf) => {
    pdf.text(PROSE);
    for (const n of [0, 1]) row(pdf, 130 + 14 * n, { 72: `a${n}`, 200: `b${n}`, 400: `c${n}` });
    for (const n of numbers) row(pdf, 200 + 12 * n, { 72: line('left', n), 320: line('right', n) });
  });
  const columns = ['left', 'right'].flatMap((side) => numbers.map((n) => line(side, n))).join(' ');
  expect(blocks).toEqual([PROSE, '| a0 | b0 | c0 |\n| --- | --- | --- |\n| a1 | b1 | c1 |', columns]);
});

test('running heads, page numbers and a margin stamp go, and a sentence crosses pages', async () => {
  const markdown = await markdownOf((pdf) => {
    ['The sentence begins', 'and goes on', 'until it ends.'].forEach((text, page) => {
      if (page > 0) pdf.addPage();
      pdf
        .text('Journal of Circuits', 72, 30)
        .text(text, 72, 100)
        .text(String(page + 1), 300, 700);
    });
    pdf.rotate(-90, { origin: [30, 400] }).text('preprint', 30, 400);
  });
  expect(markdown).toBe('The sentence begins and goes on until it ends.\n');
});

test('broken words are joined, and compounds keep their hyphen', async () => {
  const markdown = await markdownOf((pdf) =>
    pdf.text('A ripple-carry adder is a cir-\ncuit with ripple-\ncarry logic.'),
  );
  expect(markdown).toBe('A ripple-carry adder is a circuit with ripple-carry logic.\n');
});

test('code keeps its lines, and an exponent is marked', async () => {
  const blocks = await blocksOf((pdf) => {
    pdf.text('It takes 2', 72, 100, { baseline: 'alphabetic' });
    const x = 72 + pdf.widthOfString('It takes 2');
    pdf.fontSize(7).text('10', x, 96, { baseline: 'alphabetic' });
    pdf.font('Courier', 10).text('gate g a {\n  h a;\n}', 72, 130);
  });
  expect(blocks).toEqual(['It takes 2^{10}', '```\ngate g a {\n  h a;\n}\n```']);
});

import { LineReader } from '../../src/mcp/line-reader.js';

test('lines are the same wherever their bytes are split', () => {
  const lines = ['é😀', '', '日本\r'];
  const bytes = Buffer.from(`${lines.join('\n')}\nunfinished`);
  for (let size = 1; size <= bytes.length; size++) {
    const reader = new LineReader(100);
    const read: string[] = [];
    for (let at = 0; at < bytes.length; at += size)
      read.push(...reader.linesIn(bytes.subarray(at, at + size))!);
    expect(read).toEqual(lines);
  }
});

test('the limit is on one line, and holds before that line has ended', () => {
  const reader = new LineReader(4);
  expect(reader.linesIn(Buffer.from('1234\n1234\n123'))).toEqual(['1234', '1234']);
  expect(reader.linesIn(Buffer.from('45'))).toBeUndefined();
});

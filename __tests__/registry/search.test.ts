import { search } from '../../src/registry/search.js';

const gadget = (name: string, description: string | null, ...tags: string[]) => ({
  name,
  version: '1.0.0',
  description,
  tags,
});

const GADGETS = [
  gadget('adder', 'Adds in the Fourier basis with a QFT.', 'arithmetic'),
  gadget('phase', 'Estimates a phase.', 'qft'),
  gadget('qft', null, 'fourier'),
  gadget('qft-4q', 'The quantum Fourier transform.', 'qft'),
  gadget('toffoli', '量子ゲート, 100% exact', 'Größe'),
];

test.each([
  ['', ['adder', 'phase', 'qft', 'qft-4q', 'toffoli']],
  ['QFT', ['qft', 'qft-4q', 'phase', 'adder']],
  ['ourie', ['qft', 'adder', 'qft-4q']],
  ['the fourier transform', ['qft-4q', 'qft', 'adder']],
  ['adders', ['adder']],
  ['GRÖßE', ['toffoli']],
  ['ゲート', ['toffoli']],
  ['.*', []],
  ['teleport', []],
])('"%s" finds %j', (query, names) => {
  expect(search(GADGETS, query).map(({ name }) => name)).toEqual(names);
});

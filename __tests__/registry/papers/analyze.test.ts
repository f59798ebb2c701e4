import { analyze } from '../../../src/registry/papers/analysis/analyze.js';

const gadget = (name, description = null, tags = []) => ({ name, version: '1.0.0', description, tags });
const CATALOG = [
  gadget('bell-pair', 'Prepares two qubits in a Bell state', ['entanglement', 'basic']),
  gadget('ghz-state', 'Prepares a GHZ state on three qubits'),
  gadget('qft-4q', 'Quantum Fourier transform from controlled phase gates', ['transform']),
  gadget('qpe-iterative', 'One round of iterative phase estimation', ['algorithm']),
  gadget('adder-4q', 'Adds two bits with Toffoli gates', ['arithmetic']),
];
const namesFor = (text, gadgets = CATALOG) => analyze({ text, gadgets }).gadgets.map(({ name }) => name);

test('a match comes with the words and the sentence that matched', () => {
  const text = 'We begin. Alice and Bob share two EPR\npairs in advance. Nothing else.';
  expect(analyze({ text, gadgets: CATALOG }).gadgets).toEqual([
    {
      name: 'bell-pair',
      version: '1.0.0',
      description: 'Prepares two qubits in a Bell state',
      matched: ['EPR pairs'],
      mentions: 1,
      passages: ['Alice and Bob share two EPR pairs in advance.'],
    },
  ]);
});

test('the gadget that is spoken of most comes first', () => {
  const text =
    'A Greenberger–Horne–Zeilinger state. The QFT, again the QFT, and a quantum Fourier transform.';
  expect(namesFor(text)).toEqual(['qft-4q', 'ghz-state']);
});

test.each([
  'A basic quantum algorithm prepares two qubits in a state, with an iterative transform of the phase.',
  'The resonator at Bell Labs runs at 5 GHz.',
  'Ladder operators change the phase. Estimation is hard.',
])('generic and look-alike words match nothing: %s', (text) => {
  expect(analyze({ text, gadgets: CATALOG })).toEqual({
    gadgets: [],
    gadgets_total: 0,
    missing_concepts: [],
  });
});

test("a user's gadget is found by its name, a tag or its description", () => {
  const gadgets = [
    gadget('givens-rotation-v2'),
    gadget('g1', null, ['fermionic-swap']),
    gadget('g2', 'A circuit for Jordan-Wigner strings'),
    gadget('my-gate', 'A simple gate on two qubits', ['quantum']),
  ];
  const text =
    'My gate is a simple gate. Givens rotations, fermionic swaps and the Jordan–Wigner mapping follow.';
  expect(namesFor(text, gadgets)).toEqual(['givens-rotation-v2', 'g1', 'g2']);
});

test('a concept is missing until a gadget implements it; being a part of one is not enough', () => {
  const text = "Grover's search needs an adder. Grover used Toffoli gates.";
  const missing = (gadgets) => analyze({ text, gadgets }).missing_concepts;
  expect(missing(CATALOG)).toEqual([
    { concept: 'Grover search', mentions: 2, passages: ["Grover's search needs an adder."] },
    { concept: 'Toffoli gate', mentions: 1, passages: ['Grover used Toffoli gates.'] },
  ]);
  expect(missing([...CATALOG, gadget('g', 'Amplitude amplification'), gadget('ccx')])).toEqual([]);
});

test('a large text and catalog give a result that fits a tool message', () => {
  const gadgets = Array.from({ length: 200 }, (_, n) => gadget(`adder-${n}q`, 'x'.repeat(2000)));
  const result = analyze({ text: 'an adder and '.repeat(20_000), gadgets });
  expect(result).toMatchObject({ gadgets_total: 200, gadgets: { length: 20, 0: { mentions: 20_000 } } });
  expect(JSON.stringify(result).length).toBeLessThan(50_000);
});

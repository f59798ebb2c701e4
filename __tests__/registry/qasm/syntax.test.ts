import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { findReferences } from '../../../src/registry/qasm/find-references.js';
import { QasmError } from '../../../src/registry/qasm/qasm-error.js';
import { Sources } from '../../../src/registry/qasm/sources.js';
import { parseProgram } from '../../../src/registry/qasm/syntax/parse-program.js';
import { describeWithData, outsideData } from '../../support/files.js';
import { compiled, refusal } from '../../support/qasm.js';

test.each([
  ['1+2*3-4', 3],
  ['2**3**2/128', 4],
  ['-2**2+7', 3],
  ['7/2', 3],
  ['1<<2|1', 5],
  ['0x1_0 % 0b111', 2],
])('%s is %d', (size, qubits) => {
  expect(compiled(`qubit[${size}] q;`).metrics.qubits).toBe(qubits);
});

test.each([
  'array[int, 2] a = {7, 9}; qubit[a[0] / 2] q;',
  'def f() -> int { return 7; } qubit[f() / 2] q;',
  'def f() -> int { return 3.5; } qubit[f()] q;',
  'qubit[mod(15, 8) / 2] q;',
  'def f(int n, qubit r) { } array[int, 1] a = {1}; qubit[3] qé; f a[0], qé[2];',
])('%s has three qubits', (source) => {
  expect(compiled(source).metrics.qubits).toBe(3);
});

test('markers are found among plain statements, but not in their comments', () => {
  const qasm = `qubit[2] q; rz(1/2) q[0]; h /* ; @gadget("no") q; */ q; x // ; @gadget("no") q;
    q; inv @gadget("a") q; if (true) h q; else @gadget("b") q; h q;\n// @gadget c\nh q;\n// @end_gadget`;
  expect(findReferences({ qasm, overrides: [] })).toMatchObject([
    { name: 'a' },
    { name: 'b' },
    { name: 'c', isOptional: true },
  ]);
  expect(() => findReferences({ qasm: 'h q q;\n@gadget(a);', overrides: [] })).toThrow('Line 1,');
});

const SAMPLE =
  `OPENQASM 3.0 ; include "stdgates.inc" ; const int n = 2 ; qubit [ 4 ] q ; bit [ 2 ] c ; input float a ;
 gate g ( k ) u , v { ctrl @ rz ( k / 2 ) u , v ; } def f ( qubit r ) -> bit { h r ; return measure r ; }
 for int i in [ 0 : n ] { g ( a ) q [ i ] , q [ i + 1 ] ; } let w = q [ 0 : 1 ] ; c [ 0 ] = f ( q [ 3 ] ) ;
 if ( c == 1 ) @gadget ( "bell-pair" ) w ; else { x q ; x q ; } while ( c [ 1 ] ) { measure w -> c ; }
 // @gadget bell-pair \n cx q [ 0 ] , q [ 2 ] ; \n // @end_gadget \n barrier q ;`.split(' ');

function expectResultOrPosition(source: string, mode: 'baseline' | 'optimize') {
  let qasm: string;
  try {
    ({ qasm } = compiled(source, { mode }));
  } catch (error) {
    if (!(error instanceof QasmError)) throw error;
    expect(error.message).toMatch(/^Line [1-9]\d*, column [1-9]\d*: /);
    return;
  }
  expect(compiled(qasm).gadgetsUsed).toEqual([]);
}

test('a damaged program gives a positioned error, or output that compiles again', () => {
  expect(compiled(SAMPLE.join(' ')).gadgetsUsed).toEqual(['bell-pair@1.0.0']);
  const word = fc.oneof(fc.constantFrom('', ...SAMPLE), fc.string({ unit: 'binary', maxLength: 3 }));
  const edits = fc.array(fc.tuple(fc.nat(SAMPLE.length - 1), word), { maxLength: 3 });
  const property = fc.property(edits, fc.constantFrom('baseline', 'optimize'), (changes, mode) => {
    expectResultOrPosition(
      changes.reduce((words, [index, text]) => words.with(index, text), SAMPLE).join(' '),
      mode,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('so does any jumble of tokens', () => {
  const words = fc.array(
    fc.constantFrom(...SAMPLE, '/*', '"', '#', '$0', 'switch', 'defcal', 'box', 'array'),
  );
  fc.assert(
    fc.property(words, (jumble) => expectResultOrPosition(jumble.join(' '), 'baseline')),
    { seed: 2, numRuns: 1000 },
  );
});

describeWithData("the specification's examples", () => {
  test('all 21 parse', () => {
    const folder = outsideData('qasm', 'spec-examples');
    const files = readdirSync(folder).filter((file) => file.endsWith('.qasm'));
    const programs = files.map((file) =>
      parseProgram(new Sources().add(readFileSync(`${folder}/${file}`, 'utf8'))),
    );
    expect(programs.filter(({ statements }) => statements.length > 0)).toHaveLength(21);
  });

  test.each([
    [
      'arrays',
      'already declared',
      [['first_dimension = sizeof(my_doubles);', 'again = sizeof(my_doubles);']],
    ],
    ['cphase', '"q" is not declared', [['gate', 'qubit[2] q; gate']]],
    ['dd', 'takes 3 parameters', [['u $3', 'x $3']]],
    [
      'msd',
      '"success" is not declared',
      [
        ['success = ~', 'bool success = ~'],
        ['scratch[3]', 'scratch[1]'],
      ],
    ],
    ['vqe', 'takes no index', [['gate entangler q', 'def entangler(qubit[n] q)']]],
  ])('%s is refused for a mistake of its own, and compiles once that is mended', (name, message, edits) => {
    const source = readFileSync(outsideData('qasm', 'spec-examples', `${name}.qasm`), 'utf8');
    expect(refusal(source).message).toContain(message);
    const mended = edits.reduce((text, [wrong, right]) => text.replace(wrong, right), source);
    expect(compiled(mended).qasm).toContain('OPENQASM 3');
  });
});

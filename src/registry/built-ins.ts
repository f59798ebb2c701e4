export interface BuiltIn {
  name: string;
  description: string;
  tags: string[];
  qasm: string;
}

/** A published version never changes, so neither may these sources: a fix is a new version. */
export const BUILT_INS: readonly BuiltIn[] = [
  {
    name: 'bell-pair',
    description: 'Entangles two qubits: turns |00> into the Bell state (|00> + |11>)/sqrt(2).',
    tags: ['entanglement', 'basic'],
    qasm: source(gate('bell_pair a, b', ['h a;', 'cx a, b;'])),
  },
  {
    name: 'ghz-state',
    description: 'Entangles three qubits: turns |000> into the GHZ state (|000> + |111>)/sqrt(2).',
    tags: ['entanglement', 'multi-qubit', 'ghz'],
    qasm: source(gate('ghz_state a, b, c', ['h a;', 'cx a, b;', 'cx b, c;'])),
  },
  {
    name: 'qft-4q',
    description: 'Quantum Fourier transform on 4 qubits, least significant first, with the final swaps.',
    tags: ['qft', 'fourier', 'subroutine', 'hhl', 'qpe'],
    qasm: source(fourierTransform(4)),
  },
  {
    name: 'qpe-iterative',
    description:
      'One round of iterative quantum phase estimation of the gate p(theta). Qubits: an ancilla in |0>, then the ' +
      'target in |1>. Parameters: theta times 2^k for this round, and the feedback angle from the bits found so ' +
      'far. Measure the ancilla afterwards to read one bit.',
    tags: ['phase', 'estimation', 'iterative', 'qpe'],
    qasm: source(
      gate('qpe_iterative(eigenphase, feedback) ancilla, target', [
        'h ancilla;',
        'cp(eigenphase) ancilla, target;',
        'p(-feedback) ancilla;',
        'h ancilla;',
      ]),
    ),
  },
  {
    name: 'crot-decomposed',
    description:
      'Controlled rotation about Z by the parameter theta, decomposed into two CNOTs and two rotations. ' +
      'Qubits: control, target.',
    tags: ['decomposition', 'rotation', 'controlled'],
    qasm: source(
      gate('crot_decomposed(theta) control, target', [
        'rz(theta / 2) target;',
        'cx control, target;',
        'rz(-theta / 2) target;',
        'cx control, target;',
      ]),
    ),
  },
  {
    name: 'adder-4q',
    description:
      'One-bit full adder on 4 qubits: a, b, carry in, carry out. Leaves the sum in the third and flips the ' +
      'fourth on a carry.',
    tags: ['adder', 'arithmetic', 'full-adder'],
    qasm: source(
      gate('adder_4q a, b, cin, cout', [
        'ccx a, b, cout;',
        'cx a, b;',
        'ccx b, cin, cout;',
        'cx b, cin;',
        'cx a, b;',
      ]),
    ),
  },
  {
    name: 'adder-10q',
    description:
      'Cuccaro ripple-carry adder of two 4-bit numbers on 10 qubits: carry in, a0 to a3, b0 to b3, carry out, ' +
      'least significant first. Leaves the sum in b and flips the last qubit on a carry.',
    tags: ['adder', 'arithmetic', 'ripple-carry', 'cuccaro'],
    qasm: source(
      gate('carry_up c, b, a', ['cx a, b;', 'cx a, c;', 'ccx c, b, a;']),
      gate('sum_down c, b, a', ['ccx c, b, a;', 'cx a, c;', 'cx c, b;']),
      gate('adder_10q cin, a0, a1, a2, a3, b0, b1, b2, b3, cout', [
        'carry_up cin, b0, a0;',
        'carry_up a0, b1, a1;',
        'carry_up a1, b2, a2;',
        'carry_up a2, b3, a3;',
        'cx a3, cout;',
        'sum_down a2, b3, a3;',
        'sum_down a1, b2, a2;',
        'sum_down a0, b1, a1;',
        'sum_down cin, b0, a0;',
      ]),
    ),
  },
  {
    name: 'qft-18q',
    description: 'Quantum Fourier transform on 18 qubits, least significant first, with the final swaps.',
    tags: ['qft', 'fourier', 'transform'],
    qasm: source(fourierTransform(18)),
  },
];

function source(...gates: string[]): string {
  return `OPENQASM 3.0;\ninclude "stdgates.inc";\n\n${gates.join('\n\n')}\n`;
}

function gate(head: string, body: string[]): string {
  return [`gate ${head} {`, ...body.map((line) => `  ${line}`), '}'].join('\n');
}

function fourierTransform(size: number): string {
  const body: string[] = [];
  for (let target = size - 1; target >= 0; target--) {
    body.push(`h q${target};`);
    for (let control = target - 1; control >= 0; control--) {
      body.push(`cp(pi / ${2 ** (target - control)}) q${control}, q${target};`);
    }
  }
  for (let low = 0; low < size - 1 - low; low++) body.push(`swap q${low}, q${size - 1 - low};`);
  return gate(`qft_${size}q ${Array.from({ length: size }, (_, index) => `q${index}`).join(', ')}`, body);
}

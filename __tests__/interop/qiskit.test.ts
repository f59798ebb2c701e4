import { execFileSync } from 'node:child_process';
import { LIBRARY } from '../../src/registry/qasm/circuit/library.js';
import { installPythonPackages } from '../support/python-packages.js';
import { compiled } from '../support/qasm.js';

/** Loads each program with Qiskit's strict loaders, inlines the gates that are not the library's, and measures. */
const MEASURE = `
import json, sys
from qiskit import qasm2, qasm3, transpile
job = json.load(sys.stdin)
results = []
for source in job["sources"]:
    circuit = qasm2.loads(source, strict=True) if source.startswith("OPENQASM 2") else qasm3.loads(source)
    whole = set(job["library"]) | {"measure", "reset", "barrier", "if_else"}
    while own := [name for name in circuit.count_ops() if name not in whole]:
        circuit = circuit.decompose(own)
    expanded = transpile(circuit, basis_gates=["cx", "u", "if_else"], optimization_level=0)
    results.append({"cnot_count": expanded.count_ops().get("cx", 0), "depth": circuit.depth()})
json.dump(results, sys.stdout)
`;

const gadgets = {
  old: 'OPENQASM 2.0; include "qelib1.inc"; qreg a[2]; cu1(pi/2^2) a[0], a[1]; cu3(1, 2, 3) a[1], a[0];',
  looped: 'input angle θ; qubit[3] t; for int i in [0:1] { crx(θ / 2**i) t[i], t[i+1]; }',
  subroutine: 'def f(qubit[2] r, angle k, qubit s) { h r; crz(k / 2) r[1], s; }',
  measuring: 'qubit[2] a; bit c; c = measure a[0]; if (c) x a[1]; reset a[0];',
};
const on = (size: number) => Array.from({ length: size }, (_, index) => `q[${index}]`).join(', ');
const BODIES = [
  `@gadget("bell-pair") ${on(2)}; @gadget("ghz-state") q[3], q[1], q[2]; barrier q; measure q -> c;`,
  `@gadget("qft-4q") ${on(4)}; @gadget("adder-4q") ${on(4)}; @gadget("adder-10q") ${on(10)};`,
  '@gadget("qft-18q") q;',
  `@gadget("crot-decomposed")(pi/3) ${on(2)}; @gadget("qpe-iterative")(1, 0.5) ${on(2)};`,
  `@gadget("old") ${on(2)}; @gadget("looped")(0.4) ${on(3)}; @gadget("measuring") ${on(2)};`,
  `// @gadget bell-pair\ncz ${on(2)};\n// @end_gadget\ncx ${on(2)}; t q[0]; t q[0];`,
  `@gadget("subroutine")(1) ${on(3)}; c4x ${on(5)}; rc3x ${on(4)}; c3sqrtx ${on(4)};`,
  `cswap ${on(3)}; ch ${on(2)}; rzz(1) ${on(2)}; cry(1) ${on(2)}; sx q[0]; cu1(1) ${on(2)}; cp(2) ${on(2)};`,
];

let python: string;

beforeAll(async () => {
  ({ python } = await installPythonPackages('qiskit==2.6.3', 'qiskit-qasm3-import==0.6.0'));
}, 600_000);

const ask = (script: string, job: object) =>
  JSON.parse(execFileSync(python, ['-c', script], { input: JSON.stringify(job), encoding: 'utf8' }));

test.each([
  [2, 'OPENQASM 2.0;\nqreg q[18];\ncreg c[18];\n'],
  [3, 'qubit[18] q;\nbit[18] c;\n'],
])(
  'Qiskit loads compiled OpenQASM %d and agrees on CNOT count and depth',
  (version, head) => {
    const results = BODIES.flatMap((body) =>
      (['baseline', 'optimize'] as const).map((mode) => compiled(head + body, { gadgets, mode })),
    );
    const sources = results.map(({ qasm }) => qasm);

    expect(sources.filter((source) => !source.startsWith(`OPENQASM ${version}`))).toEqual([]);
    expect(ask(MEASURE, { sources, library: [...LIBRARY.keys()] })).toEqual(
      results.map(({ metrics: { cnot_count, depth } }) => ({ cnot_count, depth })),
    );
  },
  120_000,
);

test("the definitions written for gates that qelib1.inc lacks are Qiskit's gates", () => {
  const script = `
import json, sys
from qiskit import qasm2
from qiskit.circuit.library import C3SXGate, C3XGate, C4XGate, RC3XGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
known = {**get_standard_gate_name_mapping(), "c3x": C3XGate(), "c4x": C4XGate(), "rc3x": RC3XGate(), "c3sqrtx": C3SXGate()}
def differs(name, angles, source):
    return not Operator(qasm2.loads(source)).equiv(Operator(known[name].base_class(*angles)))
json.dump([case[0] for case in json.load(sys.stdin) if differs(*case)], sys.stdout)
`;
  const cases = 'p u sx sxdg swap cry crx cp csx cu rzz rxx ryy ccz cswap rccx c3x c4x rc3x c3sqrtx'
    .split(' ')
    .map((name) => {
      const { parameters, operands } = LIBRARY.get(name);
      const angles = parameters.map((_, index) => 0.3 + index);
      return [
        name,
        angles,
        compiled(`qreg q[${operands.length}]; ${name}(${angles.join(', ')}) ${on(operands.length)};`).qasm,
      ];
    });
  expect(ask(script, cases)).toEqual([]);
}, 120_000);

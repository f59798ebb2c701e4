import { cpus } from 'node:os';
import { BUILT_INS } from '../src/registry/built-ins.js';
import { compile } from '../src/registry/qasm/compile.js';
import type { CompileInput } from '../src/registry/qasm/contract.js';
import { QasmError } from '../src/registry/qasm/qasm-error.js';

const RUNS = 3;
const gadgets = BUILT_INS.map(({ name, qasm }) => ({ name, version: '1.0.0', qasm }));
const qubit = (index: number): string => `q[${index % 50}]`;

function program(length: number, line: (index: number) => string): string {
  const lines = Array.from({ length }, (_, index) => line(index));
  return `OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[50] q;\n${lines.join('\n')}\n`;
}

function gate(index: number): string {
  const [a, b] = [qubit(index * 7), qubit(index * 7 + 1)];
  return [`h ${a};`, `cx ${a}, ${b};`, `rz(${(index % 1000) / 1000}) ${a};`, `t ${b};`][index % 4] ?? '';
}

const marker = (index: number): string => `@gadget("bell-pair") ${qubit(index)}, ${qubit(index + 1)};`;
const nest = (level: number): string =>
  level === 0 ? 'gate g0 a { t a; }' : `gate g${level} a { g${level - 1} a; g${level - 1} a; }`;
const branchingNest = (level: number): string =>
  level === 0
    ? 'gate g0(k) a { rz(k) a; }'
    : `gate g${level}(k) a { g${level - 1}(k / 3) a; g${level - 1}(k + 1.1) a; }`;

function report(name: string, qasm: string, mode: CompileInput['mode'] = 'baseline'): void {
  let outcome = '';
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    try {
      outcome = `${compile({ qasm, overrides: [], mode, gadgets }).metrics.gate_count} gates`;
    } catch (error) {
      if (!(error instanceof QasmError)) throw error;
      outcome = `refused with ${error.status}`;
    }
    return performance.now() - start;
  });
  const median = times.sort((a, b) => a - b)[RUNS >> 1] ?? NaN;
  console.log(`${name.padEnd(36)}${median.toFixed(0).padStart(6)} ms  ${outcome}`);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, median of ${RUNS}`);
report('100,000 gates', program(100_000, gate));
report('100,000 gates, optimize', program(100_000, gate), 'optimize');
report('50,000 markers', program(50_000, marker));
report('A nest of 2^50 gates', `${program(51, nest)}g50 q[0];`);
report('A nest with 2^50 differing angles', `${program(51, branchingNest)}g50(1) q[0];`);
report('A loop of 10^12 like turns', 'qubit[2] q; for int i in [1:10**12] { cx q[0], q[1]; }');
report('A loop of 10^12 differing turns', 'qubit q; for int i in [1:10**12] { rz(i) q; }');
report('1,000,000 gates', program(1_000_000, gate));

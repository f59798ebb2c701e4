import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { BUILT_INS } from '../src/registry/built-ins.js';
import { compile } from '../src/registry/qasm/compile.js';
import type { CompileInput } from '../src/registry/qasm/contract.js';
import { findReferences } from '../src/registry/qasm/find-references.js';
import { LIMITS } from '../src/registry/qasm/limits.js';
import { QasmError } from '../src/registry/qasm/qasm-error.js';
import { MAX_HEAP_MB } from '../src/registry/threads/task-threads.js';

/** One cold, and three to take a median of. */
const RUNS = 4;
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

/** As many of one statement as the limit on characters allows. */
const full = (statement: string): string =>
  `qubit[50] q;${statement.repeat((LIMITS.characters - 100) / statement.length)}`;

interface Case {
  qasm: () => string;
  mode?: CompileInput['mode'];
  runs?: number;
}

const CASES: Record<string, Case> = {
  '100,000 gates': { qasm: () => program(100_000, gate) },
  '100,000 gates and a marker': { qasm: () => program(100_000, gate) + marker(0) },
  '100,000 gates, optimize': { qasm: () => program(100_000, gate), mode: 'optimize' },
  '50,000 markers': { qasm: () => program(50_000, marker) },
  '1,000,000 gates': { qasm: () => program(1_000_000, gate) },
  'A nest of 2^50 gates': { qasm: () => `${program(51, nest)}g50 q[0];` },
  'A nest with 2^50 differing angles': { qasm: () => `${program(51, branchingNest)}g50(1) q[0];` },
  'A loop of 10^12 like turns': { qasm: () => 'qubit[2] q; for int i in [1:10**12] { cx q[0], q[1]; }' },
  'A loop of 10^12 differing turns': { qasm: () => 'qubit q; for int i in [1:10**12] { rz(i) q; }' },
  'At the limit: gates, optimize': { qasm: () => full('h q[0];cx q[0],q[1];'), mode: 'optimize', runs: 1 },
  'At the limit: long sums': { qasm: () => full(`p(1${'+1'.repeat(19)})$0;`), runs: 1 },
  'At the limit: broadcasts': { qasm: () => full('h q;'), runs: 1 },
};

/** What the registry asks of its thread for one compilation. */
function run(qasm: string, mode: CompileInput['mode']): string {
  try {
    findReferences({ qasm, overrides: [] });
    return `${compile({ qasm, overrides: [], mode, gadgets }).metrics.gate_count} gates`;
  } catch (error) {
    if (!(error instanceof QasmError)) throw error;
    return `refused with ${error.status}`;
  }
}

function report(name: string, { qasm: write, mode = 'baseline', runs = RUNS }: Case): void {
  // A thread gets its text in one piece, not as a concatenation that is still to be joined.
  const qasm = structuredClone(write());
  let outcome = '';
  const [cold, ...warm] = Array.from({ length: runs }, () => {
    const [start, before] = [performance.now(), process.cpuUsage()];
    outcome = run(qasm, mode);
    const { user, system } = process.cpuUsage(before);
    return { cpu: (user + system) / 1000, elapsed: performance.now() - start };
  });
  const median = warm.sort((a, b) => a.cpu - b.cpu)[warm.length >> 1];
  const figures = [
    cold?.cpu,
    cold?.elapsed,
    median?.cpu,
    median?.elapsed,
    process.resourceUsage().maxRSS / 1024,
  ];
  console.log(
    row(
      name,
      figures.map((figure) => figure?.toFixed(0) ?? '-'),
      outcome,
    ),
  );
}

function row(name: string, cells: string[], outcome: string): string {
  return `${name.padEnd(34)}${cells.map((cell) => cell.padStart(10)).join('')}  ${outcome}`;
}

const [, script = '', chosen = ''] = process.argv;
if (CASES[chosen]) report(chosen, CASES[chosen]);
else {
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, times in ms`);
  console.log(row('', ['cold CPU', 'elapsed', 'warm CPU', 'elapsed', 'peak MB'], ''));
  // Each case has a process of its own, so that its first run is cold and its peak is its own.
  for (const name of Object.keys(CASES)) {
    const flags = [...process.execArgv, `--max-old-space-size=${MAX_HEAP_MB}`];
    const { status } = spawnSync(process.execPath, [...flags, script, name], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}

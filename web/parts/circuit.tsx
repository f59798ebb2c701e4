import type { JSX } from 'preact';
import type { Diagram, DrawnGate } from '../../src/registry/qasm/contract.js';

const ROW = 40;
const CHAR = 7.3;
const GAP = 10;

const yOf = (qubit: number): number => qubit * ROW + ROW / 2;
const isSymbol = ({ label, controls }: DrawnGate): boolean =>
  label === 'swap' || (label === 'x' && controls.length > 0);
const widthOf = (gate: DrawnGate): number =>
  isSymbol(gate) ? 22 : Math.max(28, gate.label.length * CHAR + 12);

/** Each gate goes as far left as the qubits that it crosses allow. */
export function Circuit({ diagram: { qubits, gates, is_cut: isCut } }: { diagram: Diagram }): JSX.Element {
  const left = Math.max(...qubits.map((name) => name.length)) * CHAR + GAP;
  const ends = qubits.map(() => left);
  const placed = gates.map((gate) => {
    const all = [...gate.controls, ...gate.targets];
    const [top, bottom] = [Math.min(...all), Math.max(...all)];
    const start = Math.max(...ends.slice(top, bottom + 1)) + GAP;
    ends.fill(start + widthOf(gate), top, bottom + 1);
    return <Gate gate={gate} x={start + widthOf(gate) / 2} top={top} bottom={bottom} />;
  });
  const width = Math.max(...ends) + 2 * GAP;
  return (
    <div class="card scrolls" tabIndex={0}>
      <svg
        class="circuit"
        width={width}
        height={qubits.length * ROW}
        role="img"
        aria-label={`A circuit of ${gates.length} operations on ${qubits.length} qubits`}
      >
        {qubits.map((name, at) => (
          <>
            <text x={0} y={yOf(at)}>
              {name}
            </text>
            <line class="wire" x1={left} x2={width} y1={yOf(at)} y2={yOf(at)} />
          </>
        ))}
        {placed}
      </svg>
      {isCut && <small>Only the start of this circuit is drawn.</small>}
    </div>
  );
}

function Gate({
  gate,
  x,
  top,
  bottom,
}: {
  gate: DrawnGate;
  x: number;
  top: number;
  bottom: number;
}): JSX.Element {
  const width = widthOf(gate);
  const target = (y: number): JSX.Element => {
    if (gate.label === 'swap') return <path d={`M${x - 6} ${y - 6}l12 12m0 -12l-12 12`} />;
    if (isSymbol(gate))
      return (
        <>
          <circle class="plus" cx={x} cy={y} r={10} />
          <path d={`M${x - 10} ${y}h20m-10 -10v20`} />
        </>
      );
    return (
      <>
        <rect x={x - width / 2} y={y - 13} width={width} height={26} rx={5} />
        <text x={x} y={y} text-anchor="middle">
          {gate.label}
        </text>
      </>
    );
  };
  return (
    <g>
      <line x1={x} x2={x} y1={yOf(top)} y2={yOf(bottom)} />
      {gate.controls.map((qubit) => (
        <circle cx={x} cy={yOf(qubit)} r={4} />
      ))}
      {gate.targets.map((qubit) => target(yOf(qubit)))}
    </g>
  );
}

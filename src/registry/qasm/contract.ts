/** What the rest of the registry gives to, and gets from, the QASM code. All of it is plain data. */

/** A count is `null` when it depends on run-time values or cannot be known; `notes` then says why. */
export interface Metrics {
  qubits: number | null;
  gate_count: number | null;
  cnot_count: number | null;
  t_count: number | null;
  /** Rotations that are neither Clifford nor T, whose cost depends on the precision of their synthesis. */
  other_rotations: number | null;
  depth: number | null;
  notes: string[];
}

export interface Override {
  /** A region's label, or the name in a `@gadget("name")` marker. */
  target: string;
  /** Either a gadget (by default the target itself, at its latest version), or `qasm`. */
  replacement: { name?: string; version?: string; qasm?: string };
}

/** A gadget that a source asks for. */
export interface GadgetReference {
  name: string;
  /** A version or a semver range, as written. */
  range: string | undefined;
  /** True for a region that can stand as written if there is no gadget of that name. */
  isOptional: boolean;
  /** Where the marker is. */
  line: number;
  column: number;
}

/** One version of each gadget that a source needs, directly or not. */
export interface LinkedGadget {
  name: string;
  version: string;
  qasm: string;
  /** All that its markers may stand for. A gadget published later under a region's label must not change it. */
  dependsOn?: string[];
}

export interface CompileInput {
  qasm: string;
  overrides: Override[];
  mode: 'baseline' | 'optimize';
  gadgets: LinkedGadget[];
}

export interface Compiled {
  qasm: string;
  metrics: Metrics;
  warnings: string[];
  /** As `name@version`, dependencies first. */
  gadgetsUsed: string[];
}

export interface GadgetInput {
  qasm: string;
  /** The gadget's name, if it has one yet. It picks the entry gate among several definitions. */
  name: string | undefined;
  gadgets: LinkedGadget[];
}

export interface GadgetDescription {
  /** The names of its qubit operands and of its parameters, in calling order. */
  operands: string[];
  parameters: string[];
  classicalBits: number;
  /** The gate or subroutine that the source is called through, if it is a definition and not a whole program. */
  entryGate: string | undefined;
  /** Of one call. */
  metrics: Metrics;
  warnings: string[];
}

export interface DrawnGate {
  label: string;
  /** By their places among the diagram's qubits. */
  controls: number[];
  targets: number[];
}

export interface Diagram {
  qubits: string[];
  gates: DrawnGate[];
  /** There was more than a diagram can show. */
  is_cut: boolean;
}

import { stemsOf } from './words.js';

export interface Concept {
  name: string;
  /** Stems joined by spaces. */
  phrases: string[];
}

/** Circuit building blocks, and what papers call them. */
const NAMES: Record<string, string> = {
  'Bell state': 'Bell state, Bell pair, EPR pair, EPR state',
  'GHZ state': 'GHZ, Greenberger Horne Zeilinger',
  'W state': 'W state',
  'Dicke state': 'Dicke state',
  'graph state': 'graph state, cluster state',
  'quantum Fourier transform': 'quantum Fourier transform, quantum Fourier transformation, QFT, IQFT',
  'phase estimation': 'phase estimation, QPE, IQPE, IPEA, eigenvalue estimation',
  'controlled rotation': 'controlled rotation, controlled phase, CROT, CPHASE',
  adder: 'adder, ripple carry, Cuccaro, quantum addition, addition circuit',
  multiplier: 'quantum multiplier, multiplier circuit, multiplication circuit, modular multiplication',
  comparator: 'comparator',
  'modular exponentiation': 'modular exponentiation',
  "Shor's algorithm": "Shor's algorithm, Shor's factoring, order finding, period finding",
  'Toffoli gate': 'Toffoli, CCX, CCNOT',
  'Fredkin gate': 'Fredkin, CSWAP, controlled swap',
  'multi-controlled gate': 'multi controlled, multicontrolled, MCX',
  'Mølmer-Sørensen gate': 'Mølmer Sørensen',
  'swap test': 'swap test',
  'Hadamard test': 'Hadamard test',
  'Grover search': 'Grover, amplitude amplification, diffusion operator',
  'amplitude estimation': 'amplitude estimation, quantum counting',
  teleportation: 'teleportation, teleport',
  'superdense coding': 'superdense coding, dense coding',
  'entanglement swapping': 'entanglement swapping',
  'entanglement distillation': 'entanglement distillation, entanglement purification',
  'variational eigensolver': 'VQE, variational quantum eigensolver, UCCSD, hardware efficient ansatz',
  QAOA: 'QAOA, quantum approximate optimization, quantum approximate optimisation',
  'Hamiltonian simulation': 'Hamiltonian simulation, Trotter, Trotterization, Trotterized',
  'block encoding': 'block encoding, qubitization, linear combination of unitaries',
  'quantum signal processing': 'quantum signal processing, singular value transformation, QSVT',
  'HHL algorithm': 'HHL, Harrow Hassidim Lloyd',
  'quantum walk': 'quantum walk',
  'quantum memory access': 'QRAM, QROM, quantum random access memory',
  'Deutsch-Jozsa algorithm': 'Deutsch Jozsa',
  'Bernstein-Vazirani algorithm': 'Bernstein Vazirani',
  "Simon's algorithm": "Simon's algorithm, Simon's problem",
  'surface code': 'surface code, toric code, lattice surgery',
  'repetition code': 'repetition code, bit flip code, phase flip code',
  'Steane code': 'Steane code',
  'Shor code': 'Shor code',
  'syndrome extraction': 'syndrome extraction, syndrome measurement, stabilizer measurement',
  'magic state distillation': 'magic state, T factory',
  'dynamical decoupling': 'dynamical decoupling',
};

export const CONCEPTS: readonly Concept[] = Object.entries(NAMES).map(([name, phrases]) => ({
  name,
  phrases: phrases.split(', ').map((phrase) => stemsOf(phrase).join(' ')),
}));

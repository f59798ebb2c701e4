import { stemsOf } from './words.js';

/** Words that only hold a sentence together. */
export const FILLERS: ReadonlySet<string> = new Set(
  stemsOf(`a about after all also an and any are as at be been before between both but by can do does each
    every for from has have if in into is it its more most my no not of on onto only or other our out over per
    same so some such than that the their them then there these they this those through to under up upon use
    used uses using via was we were when where which while whose will with within without`),
);

/** Words that nearly any paper on quantum computing has, and that so say nothing about a gadget. */
export const GENERIC_WORDS: ReadonlySet<string> = new Set(
  stemsOf(`quantum qubit qubits gate circuit state register bit classical ancilla gadget openqasm qasm unitary
    operator operation measure measurement basis phase angle rotation control controlled target input output
    hadamard cnot cx pauli clifford swap superposition amplitude algorithm protocol method routine subroutine
    primitive block building component library code program function basic simple standard general generic
    common custom advanced small large new fast efficient optimal optimized good example demo test benchmark
    utility core version result value number order size depth count set step round time system model data
    error pair single multi one two three four five six seven eight nine ten first second last least most
    significant high low apply applied applies prepare preparation create make made build built compute
    computing computation implement implementation perform return give take add turn put leave hold read
    write written decomposed decomposition iterative inverse transform estimation search arithmetic`),
);

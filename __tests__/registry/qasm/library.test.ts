import { compiled } from '../../support/qasm.js';
import { overlap, simulate } from '../../support/simulator.js';

const HEAD = `qubit[5] q;\n${[0, 1, 2, 3, 4].map((index) => `U(${index + 0.7}, ${index + 0.2}, 1.1) q[${index}];`).join('')}`;
const FOUR = 'q[0], q[1], q[2], q[3]';

test.each([
  [`c4x ${FOUR}, q[4];`, 36, `ctrl(4) @ x ${FOUR}, q[4];`],
  [`c3sqrtx ${FOUR};`, 20, `ctrl(3) @ sx ${FOUR};`],
  // With the first two controls set, it is iZ or iY as the third is 0 or 1.
  [`rc3x ${FOUR};`, 6, `ctrl @ s q[0], q[1]; ctrl(2) @ negctrl @ z ${FOUR}; ctrl(3) @ y ${FOUR};`],
])('%s is written out with %d CNOTs, and acts as %s', (call, cnots, meaning) => {
  const { qasm, metrics } = compiled(HEAD + call);
  // Under other names the simulator runs the definitions.
  const defined = qasm.replace(/\b(c4x|rc3x|c3sqrtx)\b/g, 'my_$1');
  expect(overlap(simulate(defined), simulate(HEAD + meaning))).toBeCloseTo(1, 9);
  expect(metrics.cnot_count).toBe(cnots);
});

test('a library gate keeps its name when an earlier one needs it too', () => {
  const { qasm } = compiled('qubit[2] q; ryy(1) q[0], q[1]; rxx(1) q[0], q[1];');
  expect(qasm.match(/^gate \w+/gm)).toEqual(['gate rxx', 'gate ryy']);
});

import type { Version } from '../syntax/tree.js';

/**
 * The gates that need no definition. These bodies decide their counts, and are written out for a gate
 * that the output's include file lacks. Those that `stdgates.inc` lacks are exact in phase, as they
 * can be controlled there.
 */
export const LIBRARY_SOURCE = `
gate u3(theta, phi, lam) a { U(theta, phi, lam) a; }
gate u2(phi, lam) a { U(pi / 2, phi, lam) a; }
gate p(theta) a { U(0, 0, theta) a; }
gate id a { U(0, 0, 0) a; }
gate u0(length) a { id a; }
gate x a { U(pi, 0, pi) a; }
gate y a { U(pi, pi / 2, pi / 2) a; }
gate z a { p(pi) a; }
gate h a { U(pi / 2, 0, pi) a; }
gate s a { p(pi / 2) a; }
gate sdg a { p(-pi / 2) a; }
gate t a { p(pi / 4) a; }
gate tdg a { p(-pi / 4) a; }
gate sx a { h a; s a; h a; }
gate sxdg a { h a; sdg a; h a; }
gate rz(theta) a { p(theta) a; }
gate ry(theta) a { U(theta, 0, 0) a; }
gate rx(theta) a { h a; rz(theta) a; h a; }
opaque cx a, b;
gate cz a, b { h b; cx a, b; h b; }
gate cy a, b { sdg b; cx a, b; s b; }
gate ch a, b { ry(pi / 4) b; cx a, b; ry(-pi / 4) b; }
gate swap a, b { cx a, b; cx b, a; cx a, b; }
gate crz(theta) a, b { rz(theta / 2) b; cx a, b; rz(-theta / 2) b; cx a, b; }
gate cry(theta) a, b { ry(theta / 2) b; cx a, b; ry(-theta / 2) b; cx a, b; }
gate crx(theta) a, b { h b; crz(theta) a, b; h b; }
gate cp(theta) a, b { p(theta / 2) a; p(theta / 2) b; cx a, b; p(-theta / 2) b; cx a, b; }
gate csx a, b { h b; cp(pi / 2) a, b; h b; }
gate cu(theta, phi, lam, gamma) a, b {
  p(gamma + (lam + phi) / 2) a; p((lam - phi) / 2) b;
  cx a, b; U(-theta / 2, 0, -(lam + phi) / 2) b; cx a, b; U(theta / 2, phi, 0) b;
}
gate cu3(theta, phi, lam) a, b { cu(theta, phi, lam, 0) a, b; }
gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }
gate rxx(theta) a, b { cx a, b; rx(theta) a; cx a, b; }
gate ryy(theta) a, b { sdg a; sdg b; rxx(theta) a, b; s a; s b; }
gate ccz a, b, c {
  t a; t b; t c;
  cx a, b; tdg b; cx a, b;
  cx a, c; tdg c; cx b, c; t c; cx a, c; tdg c; cx b, c;
}
gate ccx a, b, c { h c; ccz a, b, c; h c; }
gate cswap a, b, c { cx c, b; ccx a, b, c; cx c, b; }
gate rccx a, b, c { h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c; }
gate c3x a, b, c, d {
  h d; p(pi / 8) a; p(pi / 8) b; p(pi / 8) c; p(pi / 8) d;
  cx a, b; p(-pi / 8) b; cx a, b;
  cx a, c; p(-pi / 8) c; cx b, c; p(pi / 8) c; cx a, c; p(-pi / 8) c; cx b, c;
  cx a, d; p(-pi / 8) d; cx b, d; p(pi / 8) d; cx a, d; p(-pi / 8) d; cx c, d; p(pi / 8) d;
  cx a, d; p(-pi / 8) d; cx b, d; p(pi / 8) d; cx a, d; p(-pi / 8) d; cx c, d; h d;
}
// 4abc = a + b + c - (a^b) - (a^c) - (b^c) + (a^b^c), with the parities in Gray-code order.
gate c3sqrtx a, b, c, d {
  h d; cp(pi / 8) a, d;
  cx a, b; cp(-pi / 8) b, d; cx a, b; cp(pi / 8) b, d;
  cx b, c; cp(-pi / 8) c, d; cx a, c; cp(pi / 8) c, d; cx b, c; cp(-pi / 8) c, d; cx a, c; cp(pi / 8) c, d;
  h d;
}
// A doubly controlled iZ, in a basis that c turns from Z to Y.
gate rc3x a, b, c, d {
  h d; t d; cx c, d; tdg d; h d;
  cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
  h d; t d; cx c, d; tdg d; h d;
}
// 2abcd = d - (d^abc) + abc. The second and third lines undo rc3x, and with it its phases.
gate c4x a, b, c, d, e {
  csx d, e; rc3x a, b, c, d; h e; cp(-pi / 2) d, e; h e;
  h d; t d; cx c, d; tdg d; h d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d; cx a, d;
  h d; t d; cx c, d; tdg d; h d;
  c3sqrtx a, b, c, e;
}`;

export const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  p: ['u1', 'phase'],
  cp: ['cu1', 'cphase'],
  cx: ['CX', 'cnot'],
  ccx: ['toffoli'],
  u3: ['u'],
};

const SHARED = 'U CX u1 u2 u3 id x y z h s sdg t tdg rx ry rz cx cy cz ch crz ccx';

/** What each version has built in or in its include file. For version 2 that is the published file, not Qiskit's longer one. */
export const INCLUDES: Readonly<Record<Version, { file: string; gates: ReadonlySet<string> }>> = {
  2: { file: 'qelib1.inc', gates: new Set(`${SHARED} cu1 cu3`.split(' ')) },
  3: {
    file: 'stdgates.inc',
    gates: new Set(`${SHARED} gphase p phase sx cp cphase crx cry cu swap cswap`.split(' ')),
  },
};

import type { Call } from './circuit.js';
import { controlsOf, powerOf } from './inline.js';
import { libraryCall } from './library.js';
import { compute, multipleOf, type Value } from './value.js';

const { PI } = Math;

export const SELF_INVERSE: ReadonlySet<string> = new Set(
  'id x y z h cx cy cz ch swap ccx ccz cswap c3x c4x'.split(' '),
);

/** Gates whose one angle adds up, with the angle at which they do nothing but for a global phase. */
export const ROTATIONS: ReadonlyMap<string, number> = new Map([
  ...'gphase p cp rx ry rz rxx ryy rzz'.split(' ').map((name) => [name, 2 * PI] as const),
  ...'crx cry crz'.split(' ').map((name) => [name, 4 * PI] as const),
]);

/** Phase gates with names of their own, in eighths of a turn. */
const EIGHTHS = new Map(Object.entries({ t: 1, s: 2, z: 4, sdg: -2, tdg: -1 }));

const CONTROLLED = new Map(
  Object.entries({
    ...{ gphase: 'p', p: 'cp', x: 'cx', y: 'cy', z: 'cz', h: 'ch', sx: 'csx', U: 'cu3', u3: 'cu3' },
    ...{ rx: 'crx', ry: 'cry', rz: 'crz', swap: 'cswap', cx: 'ccx', cz: 'ccz', ccx: 'c3x', c3x: 'c4x' },
  }),
);

/** The angle of `p` or of one of its named cases. */
export function phaseOf({ gate, angles }: Call): Value | undefined {
  const eighths = EIGHTHS.get(gate.standard ?? '');
  if (eighths !== undefined) return (eighths * PI) / 4;
  return gate.standard === 'p' ? angles[0] : undefined;
}

/** `p(angle)`, under its own name if it has one. */
export function phaseCall(angle: Value, place: Pick<Call, 'at' | 'wires'>): Call {
  const eighths = typeof angle === 'number' ? multipleOf(angle, PI / 4) : undefined;
  const named = [...EIGHTHS].find(([, own]) => eighths !== undefined && (eighths - own) % 8 === 0);
  return named ? libraryCall(named[0], [], place) : libraryCall('p', [angle], place);
}

/** A library gate with modifiers as library gates without any, where the library has them. */
export function lower(call: Call): Call[] | undefined {
  if (call.modifiers.length === 0) return [call];
  const { at } = call;
  const controls = controlsOf(call);
  let result = raise({ ...call, wires: call.wires.slice(controls.length) });
  if (result?.gate.standard === 'id') return [];
  for (let index = controls.length - 1; result && index >= 0; index--) {
    const place = { at, wires: call.wires.slice(index) };
    const [name, phase] = [CONTROLLED.get(result.gate.standard ?? ''), phaseOf(result)];
    if (name) result = libraryCall(name, result.angles, place);
    else result = phase === undefined ? undefined : libraryCall('cp', [phase], place);
  }
  const flips = call.wires
    .filter((_, index) => controls[index]?.kind === 'negctrl')
    .map((wire) => libraryCall('x', [], { at, wires: [wire] }));
  return result && [...flips, result, ...flips];
}

/** Applies `inv` and `pow`, and leaves out the controls. */
function raise(call: Call): Call | undefined {
  const name = call.gate.standard;
  if (name === undefined) return undefined;
  const [power, phase] = [powerOf(call), phaseOf(call)];
  if (power === undefined) return typeof phase === 'number' ? raisePhase(phase, call) : undefined;
  const scaled = (angle: Value = 0): Value =>
    power === -1 ? compute('negate', angle) : compute('*', power, angle);
  const [theta, phi, lambda] = call.angles;
  if (power === 1) return { ...call, modifiers: [] };
  if (SELF_INVERSE.has(name)) return libraryCall(power % 2 === 0 ? 'id' : name, [], call);
  if (phase !== undefined) return phaseCall(scaled(phase), call);
  if (ROTATIONS.has(name)) return libraryCall(name, [scaled(theta)], call);
  if (power !== -1) return undefined;
  if (name === 'sx' || name === 'sxdg') return libraryCall(name === 'sx' ? 'sxdg' : 'sx', [], call);
  if (name === 'u2') return libraryCall('u3', [-PI / 2, scaled(phi), scaled(theta)], call);
  const isEuler = name === 'U' || name === 'u3' || name === 'cu3';
  return isEuler ? libraryCall(name, [scaled(theta), scaled(lambda), scaled(phi)], call) : undefined;
}

/** A fractional power is taken of the angle in (-π, π], innermost modifier first. */
function raisePhase(phase: number, call: Call): Call | undefined {
  let angle = phase;
  for (const modifier of call.modifiers.toReversed()) {
    if (modifier.kind === 'inv') angle = -angle;
    if (modifier.kind !== 'pow') continue;
    if (typeof modifier.exponent !== 'number') return undefined;
    angle = (angle - 2 * PI * Math.ceil((angle - PI) / (2 * PI))) * modifier.exponent;
  }
  return phaseCall(angle, call);
}

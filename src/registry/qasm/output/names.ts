import { INCLUDES } from '../circuit/library-source.js';
import { CONSTANTS, FUNCTIONS } from '../circuit/value.js';
import { VERSION_2_KEYWORDS, VERSION_3_KEYWORDS } from '../syntax/keywords.js';
import type { Version } from '../syntax/tree.js';

const RESERVED = new Set([
  ...VERSION_2_KEYWORDS,
  ...VERSION_3_KEYWORDS,
  ...CONSTANTS.keys(),
  ...FUNCTIONS.keys(),
  ...'ln case default im nop sizeof rotl rotr real imag gphase'.split(' '),
]);

const GREEK = new Map(
  Object.entries({ α: 'alpha', β: 'beta', γ: 'gamma', θ: 'theta', λ: 'lam', φ: 'phi', ϕ: 'phi' }),
);

/** Hands out names that are valid in the output and that nothing else has. */
export class Names {
  readonly #taken: Set<string>;
  readonly #lastSuffix = new Map<string, number>();

  constructor(
    private readonly version: Version,
    taken: Iterable<string> = [],
    private readonly outer?: Names,
  ) {
    this.#taken = new Set(taken);
  }

  /** For the parameters and operands of one gate. */
  inner(): Names {
    return new Names(this.version, [], this);
  }

  fresh(wanted: string): string {
    const base = this.#valid(wanted);
    let name = base;
    let suffix = this.#lastSuffix.get(base) ?? 1;
    while (this.#has(name)) name = `${base}_${++suffix}`;
    this.#lastSuffix.set(base, suffix);
    this.#taken.add(name);
    return name;
  }

  #has(name: string): boolean {
    if (this.#taken.has(name)) return true;
    return this.outer ? this.outer.#has(name) : RESERVED.has(name) || INCLUDES[this.version].gates.has(name);
  }

  #valid(wanted: string): string {
    const spelled = wanted.slice(0, 100).replace(/[\]$]/g, '').replaceAll('[', '');
    if (this.version === 3 && /^[\p{L}_][\p{L}\d_]*$/u.test(spelled)) return spelled;
    const ascii = spelled.replace(/\W/gu, (character) => GREEK.get(character) ?? '_');
    return /^[a-z]/i.test(ascii) ? ascii.charAt(0).toLowerCase() + ascii.slice(1) : `g${ascii}`;
  }
}

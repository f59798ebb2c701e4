const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

export const TYPES = words('qubit bit int uint float angle bool complex duration stretch array');

export const VERSION_2_KEYWORDS = words('OPENQASM include qreg creg gate opaque measure reset barrier if');

export const VERSION_3_KEYWORDS = words(`${[...TYPES].join(' ')} OPENQASM include qreg creg gate measure reset
  barrier if else for in while break continue end return switch def defcal defcalgrammar cal extern box let
  const input output readonly mutable void delay durationof pragma inv pow ctrl negctrl true false`);

/** Every figure that a workload can give, with its heading and its decimals. */
export const FIGURES = {
  rps: { heading: 'Replies/s', decimals: 0 },
  cpuUs: { heading: 'CPU µs/reply', decimals: 0 },
  busy: { heading: 'Core busy %', decimals: 0 },
  latencyMs: { heading: 'Median ms', decimals: 3 },
  addedMs: { heading: 'Added ms', decimals: 3 },
  open: { heading: 'Open at once', decimals: 0 },
  dropped: { heading: 'Dropped', decimals: 0 },
  chunkUs: { heading: 'CPU µs/chunk', decimals: 1 },
  peakMb: { heading: 'Peak MB', decimals: 0 },
  startMs: { heading: 'Start ms', decimals: 0 },
  idleMb: { heading: 'Idle MB', decimals: 0 },
} as const;

export type Figure = keyof typeof FIGURES;
export type Sample = Partial<Record<Figure, number>>;

export interface Spread {
  median: number;
  min: number;
  max: number;
}

/** One contender at one workload. One that failed has no figures. */
export interface Result {
  workload: string;
  contender: string;
  figures: Partial<Record<Figure, Spread>>;
  failure?: string;
}

export function spreadOf(values: number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const at = (index: number): number => sorted[index] ?? NaN;
  const middle = (sorted.length - 1) / 2;
  return {
    median: (at(Math.floor(middle)) + at(Math.ceil(middle))) / 2,
    min: at(0),
    max: at(sorted.length - 1),
  };
}

export function summarise(samples: Sample[]): Result['figures'] {
  const entries = (Object.keys(FIGURES) as Figure[]).flatMap((figure) => {
    const values = samples.flatMap((sample) => sample[figure] ?? []);
    return values.length > 0 ? [[figure, spreadOf(values)] as const] : [];
  });
  return Object.fromEntries(entries);
}

export const formatted = (value: number, decimals: number): string =>
  value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

import { formatted, type Figure, type Result, type Spread } from '../figures.js';
import { STREAMS } from '../workloads.js';

/** A workload and a contender. */
type Source = [string, string];

interface Target {
  title: string;
  figure: Figure;
  /** Toolspan's figure at this workload, divided by the figure of `over` if there is one. */
  workload: string;
  over?: Source;
  /** The median, unless every run has to meet it. */
  of?: keyof Spread;
  bound: [keyof typeof BOUNDS, number];
  unit?: string;
}

export interface Verdict {
  title: string;
  target: string;
  value?: number;
  measured: string;
  outcome: 'met' | 'missed' | 'not measured';
}

const BOUNDS = {
  'at most': (value: number, limit: number) => value <= limit,
  'at least': (value: number, limit: number) => value >= limit,
  under: (value: number, limit: number) => value < limit,
  over: (value: number, limit: number) => value > limit,
};

const cost = (title: string, workload: string, over: Source, times: number): Target => ({
  title,
  figure: 'cpuUs',
  workload,
  over,
  bound: ['at most', times],
});

const lead = (work: string, workload: string, peer: string, times: number): Target => ({
  title: `${work}: throughput over ${peer}'s`,
  figure: 'rps',
  workload,
  over: [workload, peer.toLowerCase()],
  bound: [times === 1 ? 'over' : 'at least', times],
});

const added = (title: string, workload: string): Target => ({
  title,
  figure: 'addedMs',
  workload,
  bound: ['under', 0.5],
  unit: ' ms',
});

const SLOW = { workload: 'open-streams', of: 'max' } as const;

const TARGETS: Target[] = [
  cost("Whole reply: CPU over the floor's", 'whole', ['whole', 'floor'], 2.5),
  lead('Whole reply', 'whole', 'Portkey', 8),
  lead('Whole reply', 'whole', 'LiteLLM', 20),
  lead('Whole reply', 'whole', 'MCP-Bridge', 20),
  cost("Stream: CPU over the floor's", 'stream', ['stream', 'floor'], 1.3),
  added('One connection: added to a whole reply', 'latency-whole'),
  added('One connection: added to the first token', 'latency-token'),
  lead('Tool round', 'round', 'LiteLLM', 10),
  lead('Tool round', 'round', 'MCP-Bridge', 10),
  lead('OpenAPI', 'openapi', 'mcpo', 4),
  lead('SSE', 'sse', 'mcp-proxy', 1),
  lead('SSE', 'sse', 'supergateway', 1),
  lead('/mcp', 'mcp', 'mcp-proxy', 1),
  lead('/mcp', 'mcp', 'supergateway', 1),
  { ...SLOW, title: 'Slow streams: open at once', figure: 'open', of: 'min', bound: ['at least', STREAMS] },
  { ...SLOW, title: 'Slow streams: dropped', figure: 'dropped', bound: ['at most', 0] },
  { ...SLOW, title: 'Slow streams: peak memory', figure: 'peakMb', bound: ['under', 400], unit: ' MB' },
  cost('Ten times the history: CPU', 'history-1m', ['history-100k', 'toolspan'], 11),
  cost('Ten times the tools, selected: CPU', 'tools-500', ['tools-50', 'toolspan'], 11),
  cost('Ten times the tools, all offered: CPU', 'tools-500-all', ['tools-50', 'toolspan'], 11),
  cost('Ten times the streamed arguments: CPU', 'arguments-1m', ['arguments-100k', 'toolspan'], 11),
  { title: 'Start to /ready', workload: 'start', figure: 'startMs', bound: ['under', 1000], unit: ' ms' },
  { title: 'Idle memory', workload: 'start', figure: 'idleMb', bound: ['under', 120], unit: ' MB' },
];

/** The targets whose workloads and contenders were run. A peer's failure meets no target. */
export function judge(results: Result[]): Verdict[] {
  const find = ([workload, contender]: Source): Result | undefined =>
    results.find((result) => result.workload === workload && result.contender === contender);

  return TARGETS.flatMap(({ title, figure, workload, over, of = 'median', bound, unit }): Verdict[] => {
    const [ours, theirs] = [find([workload, 'toolspan']), over && find(over)];
    if (!ours || (over && !theirs)) return [];
    const [relation, limit] = bound;
    const suffix = over ? '×' : (unit ?? '');
    const row = { title, target: `${relation} ${limit.toLocaleString('en-US')}${suffix}` };
    const failed = [ours, theirs].find((result) => result?.failure !== undefined);
    if (failed) {
      const outcome = failed.contender === 'toolspan' ? 'missed' : 'not measured';
      return [{ ...row, measured: `${failed.contender} failed`, outcome }];
    }
    const value = (ours.figures[figure]?.[of] ?? NaN) / (theirs ? (theirs.figures[figure]?.[of] ?? NaN) : 1);
    const measured = formatted(value, over || figure === 'addedMs' ? 2 : 0) + suffix;
    return [{ ...row, value, measured, outcome: BOUNDS[relation](value, limit) ? 'met' : 'missed' }];
  });
}

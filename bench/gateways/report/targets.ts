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

/** Below this, something other than the contender's own core set its throughput. */
const BUSY_PERCENT = 90;

/** The targets whose workloads and contenders were run. */
export function judge(results: Result[]): Verdict[] {
  const find = ([workload, contender]: Source): Result | undefined =>
    results.find((result) => result.workload === workload && result.contender === contender);
  return TARGETS.flatMap((target) => {
    const [ours, theirs] = [find([target.workload, 'toolspan']), target.over && find(target.over)];
    return ours && (theirs || !target.over) ? verdictOn(target, ours, theirs) : [];
  });
}

function verdictOn(target: Target, ours: Result, theirs?: Result): Verdict {
  const { title, figure, of = 'median', unit = theirs ? '×' : '' } = target;
  const [relation, limit] = target.bound;
  const row = { title, target: `${relation} ${limit.toLocaleString('en-US')}${unit}` };
  const failed = [ours, theirs].find((result) => result?.failure !== undefined);
  if (failed) {
    const outcome = failed.contender === 'toolspan' ? 'missed' : 'not measured';
    return { ...row, measured: `${failed.contender} failed`, outcome };
  }

  const read = (result: Result, name: Figure): number => result.figures[name]?.[of] ?? NaN;
  const value = read(ours, figure) / (theirs ? read(theirs, figure) : 1);
  let measured = formatted(value, theirs || figure === 'addedMs' ? 2 : 0) + unit;
  let isMet = BOUNDS[relation](value, limit);
  if (theirs && figure === 'rps' && Math.min(read(ours, 'busy'), read(theirs, 'busy')) < BUSY_PERCENT) {
    const byCpu = read(theirs, 'cpuUs') / read(ours, 'cpuUs');
    measured += ` (${formatted(byCpu, 2)}× by CPU)`;
    // A peer that was held back by the rig must be beaten by CPU time too.
    if (read(theirs, 'busy') < BUSY_PERCENT) isMet &&= BOUNDS[relation](byCpu, limit);
  }
  return { ...row, value, measured, outcome: isMet ? 'met' : 'missed' };
}

import type { Setup } from './contenders/contender.js';
import { chatTraffic } from './load/chat-traffic.js';
import { latency, startAndIdle, throughput, type Measure } from './load/measures.js';
import { openStreams, SLOW_STREAM } from './load/open-streams.js';
import { mcpTraffic, openApiTraffic, sseTraffic } from './load/tool-traffic.js';
import type { OpenTraffic } from './load/traffic.js';
import { FRAGMENT_CHARS } from './script.js';

export interface Workload extends Setup {
  name: string;
  /** The workloads of a group are interleaved, as its contenders are. */
  group: string;
  title: string;
  /** The contenders that take part, if not all that can. */
  only?: string[];
  traffic: OpenTraffic;
  /** If not the same as `traffic`. */
  warmUp?: OpenTraffic;
  connections: number;
  measure: Measure;
  /** Each run starts the contender anew, with no warm-up. */
  isCold?: boolean;
  /** Going straight to the model is measured too, and subtracted. */
  hasBaseline?: boolean;
}

type Row = Pick<Workload, 'name' | 'title'> & Partial<Workload>;

export const STREAMS = 5000;

const ONE_CONNECTION = { group: 'latency', hasBaseline: true };
const SCALING = { only: ['toolspan', 'other'], connections: 4 };

const history = (name: string, size: string, bytes: number): Row => ({
  ...SCALING,
  name,
  group: 'history',
  title: `History of ${size}`,
  traffic: chatTraffic({ bytes }),
});

const streamedArguments = (name: string, size: string, bytes: number): Row => ({
  ...SCALING,
  name,
  group: 'arguments',
  title: `Streamed arguments of ${size}`,
  traffic: chatTraffic({ stream: true, act: 'write', chunks: bytes / FRAGMENT_CHARS }),
});

const manyTools = (tools: number, offered: number): Omit<Row, 'name' | 'title'> => ({
  ...SCALING,
  group: 'tools',
  only: ['toolspan'],
  tools,
  traffic: chatTraffic({ tools: offered }),
});

const ROWS: Row[] = [
  { name: 'whole', title: 'Whole reply' },
  { name: 'stream', title: '100-chunk stream', traffic: chatTraffic({ stream: true }) },
  {
    name: 'padded',
    title: '100-chunk stream, padded',
    only: ['floor', 'toolspan', 'other'],
    traffic: chatTraffic({ stream: true, act: 'pad' }),
  },
  { ...ONE_CONNECTION, name: 'latency-whole', title: 'One connection, whole reply', measure: latency('end') },
  {
    ...ONE_CONNECTION,
    name: 'latency-token',
    title: 'One connection, first token',
    // The pause keeps the rest of the reply from arriving with the first token.
    traffic: chatTraffic({ stream: true, chunks: 2, pauseMs: 1 }),
    measure: latency('first token'),
  },
  { name: 'round', title: 'One tool round', needs: 'tools', traffic: chatTraffic({ act: 'round' }) },
  { name: 'openapi', title: 'Tool call over OpenAPI', needs: 'openapi', traffic: openApiTraffic },
  { name: 'sse', title: 'Tool call over SSE', needs: 'sse', traffic: sseTraffic },
  { name: 'mcp', title: 'Tool call over /mcp', needs: 'mcp', traffic: mcpTraffic },
  {
    name: 'open-streams',
    title: '5,000 slow streams',
    only: ['floor', 'toolspan', 'other'],
    traffic: chatTraffic(SLOW_STREAM),
    warmUp: chatTraffic({ stream: true, chunks: 10, pauseMs: 1 }),
    connections: STREAMS,
    measure: openStreams,
  },
  history('history-100k', '100 KB', 1e5),
  history('history-1m', '1 MB', 1e6),
  { ...manyTools(50, 50), name: 'tools-50', title: '50 tools' },
  // Selection leaves some of the 128 places free for a search.
  { ...manyTools(500, 100), name: 'tools-500', title: '500 tools, selected' },
  { ...manyTools(500, 500), name: 'tools-500-all', title: '500 tools, all offered', variant: 'offer all' },
  streamedArguments('arguments-100k', '100 KB', 1e5),
  streamedArguments('arguments-1m', '1 MB', 1e6),
  {
    name: 'start',
    title: 'Start and idle',
    only: ['toolspan'],
    variant: 'shipped',
    isCold: true,
    measure: startAndIdle,
  },
];

export const WORKLOADS: Workload[] = ROWS.map((row) => ({
  group: row.name,
  needs: 'chat',
  tools: 25,
  traffic: chatTraffic({}),
  connections: 32,
  measure: throughput,
  ...row,
}));

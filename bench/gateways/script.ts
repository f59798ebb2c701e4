// What the load, the scripted model and the MCP server agree on.

/** A request tells the model what to do, so the model keeps no state. */
export interface Script {
  /** Write text, plain or with each chunk padded; call the bridge tool and repeat its result; or call the client's tool. */
  act: 'say' | 'pad' | 'round' | 'write';
  /** Chunks of text, or of the client tool's arguments. */
  chunks: number;
  /** Between chunks. With 0 they leave in one write, each still an HTTP chunk of its own. */
  pauseMs: number;
  /** The model refuses a request with fewer tools or bytes than these. */
  tools: number;
  bytes: number;
}

/** Asking the model for this path makes each open stream of text send all its rest as its next chunk. */
export const RELEASE_PATH = '/release';
export const MODEL = 'scripted';
export const SERVER = 'shop';
export const BRIDGE_TOOL = 'track_order';
export const CLIENT_TOOL = 'write_file';
export const FRAGMENT_CHARS = 50;
/** Stands for a request's nonce in prebuilt bytes, and is as long as one. */
export const NONCE = '@@@@@@@@@@@@';

const TOKENS = ' The| parcel| left| the| depot| in| Zürich| on| Monday|,| marked| "|fragile|".|\n\n'.split(
  '|',
);

export const writeScript = ({ act, chunks, pauseMs, tools, bytes }: Script): string =>
  `[[${NONCE} ${act} ${chunks} ${pauseMs} ${tools} ${bytes}]]`;

export function readScript(body: string): (Script & { nonce: string }) | undefined {
  const [, nonce, act, ...numbers] =
    /\[\[(\w+) (say|pad|round|write) (\d+) (\d+) (\d+) (\d+)]]/.exec(body) ?? [];
  const [chunks = 0, pauseMs = 0, tools = 0, bytes = 0] = numbers.map(Number);
  return nonce ? { nonce, act: act as Script['act'], chunks, pauseMs, tools, bytes } : undefined;
}

/** The tool's result. Only a real call turns the nonce around. */
export const receiptFor = (nonce: string): string => `receipt-${[...nonce].reverse().join('')}`;

export const textPieces = (chunks: number): string[] =>
  Array.from({ length: chunks }, (_, at) => (at === 0 ? NONCE : `${TOKENS[at % TOKENS.length]}`));

export function argumentPieces(chunks: number): string[] {
  const lines = Array.from(
    { length: chunks - 2 },
    (_, at) => `${`line ${at} `.padEnd(FRAGMENT_CHARS - 2, 'x')}\\n`,
  );
  return [`{"path":"${NONCE}.txt","text":"`, ...lines, '"}'];
}

/** UTF-8 bytes as a Latin-1 string, which a socket writes without encoding. */
export const toBytes = (text: string): string => Buffer.from(text).toString('latin1');

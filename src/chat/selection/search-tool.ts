import { qualify } from '../../tools/names.js';
import { perSnapshot, type CatalogEntry, type Snapshot } from '../../tools/snapshot.js';
import type { CallToolResult, Tool, ToolSource } from '../../tools/source.js';
import type { Offer } from '../offer.js';

export interface SearchOptions {
  /** All that the request may use. A search knows of nothing else. */
  offer: Offer;
  pageSize: number;
  /** The best `count` of the tools that match. */
  find: (query: string, count: number) => Promise<CatalogEntry[]>;
  instructionsFor: (tools: [string, CatalogEntry][]) => string;
}

const SOURCE = 'toolspan';
const NAME = 'search_tools';
const FOUND = 'You can now call these tools:';
const SUMMARY_CHARS = 200;
const SERVER_LIST_CHARS = 1000;

/** The tool with which the model brings in those that it was not shown. */
export function searchTool(options: SearchOptions): CatalogEntry {
  const tool = definitionFor(options.offer.snapshot);
  const source: ToolSource = {
    name: SOURCE,
    tools: [tool],
    start: () => Promise.resolve(),
    status: () => ({ state: 'connected' }),
    call: ({ arguments: { query, page } }) => search(String(query).trim(), Number(page ?? 1), options),
    close: () => Promise.resolve(),
  };
  return { name: searchToolName(options.offer), qualifiedName: qualify(SOURCE, NAME), source, tool };
}

/** The client's and the servers' tools keep their names. */
export function searchToolName(offer: Offer): string {
  let name = NAME;
  for (let tries = 1; offer.isClientTool(name) || offer.bridgeTool(name); tries++)
    name = qualify(tries === 1 ? SOURCE : `${SOURCE}${tries}`, NAME);
  return name;
}

/** Read from a result's text, which is all that a restored round has. */
export function foundNames(result: string): string[] {
  if (!result.startsWith(FOUND)) return [];
  const [list = ''] = result.split('\n\n', 1);
  return list.match(/(?<=^- )[\w-]+/gm) ?? [];
}

async function search(query: string, page: number, options: SearchOptions): Promise<CallToolResult> {
  const { offer, pageSize, find, instructionsFor } = options;
  const end = page * pageSize;
  const named = offer.bridgeTool(query);
  const matches = query === '' ? offer.bridgeEntries : await find(query, end + 1);
  const ordered = named && offer.nameOf(named) ? [...new Set([named, ...matches])] : matches;
  const found = ordered
    .slice(end - pageSize, end)
    .map((entry): [string, CatalogEntry] => [offer.nameOf(entry) ?? entry.name, entry]);

  const paragraphs =
    found.length === 0
      ? [`No ${page > 1 ? 'further ' : ''}tool matches. Try other words, or list all with an empty query.`]
      : [
          [FOUND, ...found.map(([name, { tool }]) => `- ${name}${summaryOf(tool)}`)].join('\n'),
          ordered.length > end ? `Page ${page + 1} has more.` : '',
          instructionsFor(found),
        ];
  return { content: [{ type: 'text', text: paragraphs.filter(Boolean).join('\n\n') }] };
}

function summaryOf({ description }: Tool): string {
  const start = (description ?? '').slice(0, SUMMARY_CHARS).replace(/[\ud800-\udbff]$/, '');
  return start && `: ${start.replace(/\s+/g, ' ').trim()}`;
}

const definitionFor = perSnapshot(({ entries }: Snapshot): Tool => {
  const servers = [...new Set(entries.map(({ source }) => source.name))].join(', ');
  const shown =
    servers.length > SERVER_LIST_CHARS
      ? servers.slice(0, SERVER_LIST_CHARS).replace(/[^,]*$/, ' …')
      : servers;
  return {
    name: NAME,
    description: `Finds more tools. You see only some of the ${entries.length} that exist, so search before you say that you cannot do something. The tools that it finds can be called next. They come from: ${shown}.`,
    inputSchema: {
      type: 'object',
      properties: {
        query: {
          type: 'string',
          description: 'What the tool should do, in a few words, or its name. Empty lists all tools.',
        },
        page: { type: 'integer', minimum: 1, description: 'For more results. The first page is 1.' },
      },
      required: ['query'],
    },
  };
});

import type { Config } from '../../config/schema.js';
import type { CatalogEntry } from '../../tools/snapshot.js';
import type { ToolSource } from '../../tools/source.js';

/** What the config says about a server or a tool. */
export interface Hint {
  instructions: string | undefined;
  keywords: readonly string[];
  /** Whether a text contains one of the keywords. */
  isIn: (text: string) => boolean;
}

/** The config's `instructions` and `keywords`. */
export class Hints {
  readonly #servers = new Map<string, Hint & { tools: Map<string, Hint> }>();

  constructor(servers: Config['mcp_servers']) {
    for (const [name, server] of Object.entries(servers)) {
      const tools = new Map(Object.entries(server.per_tool).map(([tool, given]) => [tool, hint(given)]));
      this.#servers.set(name, { ...hint(server), tools });
    }
  }

  ofServer({ name }: ToolSource): Hint | undefined {
    return this.#servers.get(name);
  }

  ofTool({ source, tool }: CatalogEntry): Hint | undefined {
    return this.#servers.get(source.name)?.tools.get(tool.name);
  }
}

function hint({ instructions, keywords }: { instructions?: string | undefined; keywords: string[] }): Hint {
  const pattern = keywords.length > 0 ? new RegExp(keywords.map(patternOf).join('|'), 'iu') : undefined;
  return { instructions, keywords, isIn: (text) => pattern?.test(text) ?? false };
}

/** Where words have starts, a keyword must be at one: "git" is in "GitHub", and not in "digit". */
function patternOf(keyword: string): string {
  const literal = keyword.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\s+/g, '\\s+');
  return /^[\p{Ll}\p{Lu}\d]/u.test(keyword) ? `(?<![\\p{Ll}\\p{Lu}\\d])${literal}` : literal;
}

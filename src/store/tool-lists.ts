import { isList, tryParseJson } from '../base/json.js';
import type { Database } from './tables.js';

/** Each MCP server's last tool list, so that it keeps its names while it is down. */
export class ToolLists {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  async load(server: string): Promise<unknown[]> {
    const row = await this.#db
      .selectFrom('tool_lists')
      .select('tools')
      .where('server', '=', server)
      .executeTakeFirst();
    const tools = row && tryParseJson(row.tools);
    return isList(tools) ? tools : [];
  }

  async save(server: string, list: readonly unknown[]): Promise<void> {
    const tools = JSON.stringify(list);
    await this.#db
      .insertInto('tool_lists')
      .values({ server, tools })
      .onConflict((conflict) => conflict.column('server').doUpdateSet({ tools }))
      .execute();
  }
}

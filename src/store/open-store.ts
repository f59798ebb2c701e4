import { sql } from 'kysely';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { ConversationRecords } from './conversation-records.js';
import { CredentialRecords } from './credential-records.js';
import { escapeNul } from './escape-nul.js';
import { GadgetRecords } from './gadget-records.js';
import { HandOffRecords } from './hand-off-records.js';
import { openDatabase } from './open-database.js';
import { PaperRecords } from './paper-records.js';
import { isPostgres } from './postgres-dialect.js';
import { RateWindows } from './rate-windows.js';
import { ToolLists } from './tool-lists.js';

export interface Store {
  handOffs: HandOffRecords;
  toolLists: ToolLists;
  gadgets: GadgetRecords;
  papers: PaperRecords;
  conversations: ConversationRecords;
  rateWindows: RateWindows;
  credentials: CredentialRecords;
  close: () => Promise<void>;
}

const SWEEP_EVERY_MS = 3600 * 1000;

/** Opens the store at `storage.url`, and deletes what has expired from then on. */
export async function openStore(url: string | undefined, log: Log): Promise<Store> {
  const db = await openDatabase(url, log);
  const handOffs = new HandOffRecords(db);
  const papers = new PaperRecords(db, { isShared: isPostgres(url) });
  const conversations = new ConversationRecords(db);
  const rateWindows = new RateWindows(isPostgres(url) ? db : undefined);

  const sweep = (): Promise<unknown> =>
    Promise.all(
      [handOffs, papers, conversations, rateWindows].map((records) => records.deleteExpired()),
    ).catch((error: unknown) => log.warn(`Expired records cannot be deleted: ${messageOf(error)}`));
  await sweep();
  const sweeper = setInterval(() => void sweep(), SWEEP_EVERY_MS).unref();

  return {
    handOffs,
    toolLists: new ToolLists(db),
    // libsql reads text only up to a NUL. A gadget's source is the one text that is not stored as JSON.
    gadgets: new GadgetRecords(isPostgres(url) ? db : db.withPlugin(escapeNul())),
    papers,
    conversations,
    rateWindows,
    credentials: new CredentialRecords(db),
    close: async (): Promise<void> => {
      clearInterval(sweeper);
      // libsql leaves its log behind. Emptying it makes a copy of the main file a whole backup.
      if (!isPostgres(url)) await sql`pragma wal_checkpoint(truncate)`.execute(db).catch(() => undefined);
      await db.destroy();
    },
  };
}

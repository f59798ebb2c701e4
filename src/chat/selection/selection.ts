import { GatewayError } from '../../base/errors.js';
import type { Message } from '../../models/round.js';
import type { Catalog } from '../../tools/catalog.js';
import type { Passage } from '../../tools/ranking/tool-text.js';
import type { CatalogEntry } from '../../tools/snapshot.js';
import type { ChatContext, ChatRequest } from '../chat-request.js';
import type { SelectionReport } from '../events.js';
import { Offer } from '../offer.js';
import { allowedNames, bridgeGlobs, chosenNames } from '../round-policy.js';
import type { Hints } from './hints.js';
import { Instructions, withInstructions } from './instructions.js';
import type { Ranker, Ranking } from './ranker.js';
import { lastUserText, mentionedNames, passagesOf } from './read-conversation.js';
import { searchTool, searchToolName } from './search-tool.js';

export interface SelectionParts {
  request: ChatRequest;
  context: ChatContext;
  catalog: Catalog;
  hints: Hints;
  limit: number;
  ranker: () => Promise<Ranker>;
}

const PAGE_SIZE = 8;
/** With this many places a page of them stays free, so that a first search displaces nothing. */
const ROOMY = 64;

/** Which tools and instructions the model is shown, round by round, in one reply. */
export class Selection {
  /** The last round's; `undefined` while every tool fits. */
  report: SelectionReport | undefined;
  readonly #parts: SelectionParts;
  readonly #instructions: Instructions;
  /** Both are settled once, so that each round's prompt begins as the one before did. */
  #systemText: string | undefined;
  #ranking: Ranking | undefined;

  constructor(parts: SelectionParts) {
    this.#parts = parts;
    this.#instructions = new Instructions(
      parts.hints,
      lastUserText(parts.request.messages),
      parts.context.log,
    );
  }

  /** Made anew for each round, since a tool can change its server's list. `messages` is the true history. */
  async offer(messages: readonly Message[]): Promise<Offer> {
    const { request, context, catalog, limit } = this.#parts;
    const globs = bridgeGlobs(request);
    let snapshot = globs?.length === 0 ? catalog.snapshot : await catalog.seenBy(context);
    if (globs) snapshot = snapshot.matching(globs);
    const allowed = allowedNames(request.toolChoice)?.map((name) => snapshot.find(name));
    if (allowed) snapshot = snapshot.filter((entry) => allowed.includes(entry));

    const offer = new Offer(request.tools, snapshot);
    const room = Math.max(0, limit - request.tools.length);
    if (offer.bridgeEntries.length > room) offer.showOnly(await this.#choose(offer, room, messages));
    this.#systemText ??= this.#instructions.take(offer.shown);
    return offer;
  }

  /** For the model only: hand-offs and memories know a history without the instructions. */
  instruct(messages: Message[]): Message[] {
    return withInstructions(messages, this.#systemText ?? '');
  }

  /** The most relevant tools in catalog order, then the search, then what the conversation has added. */
  async #choose(offer: Offer, room: number, messages: readonly Message[]): Promise<CatalogEntry[]> {
    const { request, limit } = this.#parts;
    const chosen = [...new Set(entriesOf(chosenNames(request.toolChoice), offer))];
    if (chosen.length > room) throw noRoomForChoice(chosen.length, this.#parts);
    // A search is of no use without a place for what it finds.
    const places = room - 1 - chosen.length;
    if (places < 1) {
      this.#tell({ available: offer.bridgeEntries.length, offered: chosen.length, limit, no_room: true });
      return chosen;
    }

    const pageSize = Math.min(PAGE_SIZE, Math.ceil(places / 2));
    const count = places >= ROOMY ? places - pageSize : places;
    this.#ranking ??= await this.#rank(offer, passagesOf(request.messages), count);
    const ranked = this.#ranking.best.flatMap(({ entry }) => {
      const current = offer.snapshot.find(entry.qualifiedName);
      return current && offer.nameOf(current) ? current : [];
    });
    const mentioned = entriesOf(mentionedNames(messages, searchToolName(offer)), offer);
    const kept = new Set([...new Set([...chosen, ...mentioned.toReversed(), ...ranked])].slice(0, room - 1));
    const core = new Set(ranked.filter((entry) => kept.has(entry)));
    const added = [...new Set([...chosen, ...mentioned])].filter(
      (entry) => kept.has(entry) && !core.has(entry),
    );

    const search = searchTool({
      offer,
      pageSize,
      find: async (text, most) => {
        const { best } = await this.#rank(offer, [{ text, weight: 1 }], most);
        return best.filter(({ score }) => score > 0).map(({ entry }) => entry);
      },
      instructionsFor: (tools) => this.#instructions.take(tools),
    });
    const available = offer.bridgeEntries.length;
    this.#tell({ available, offered: kept.size, limit, ranking: this.#ranking.method });
    return [...offer.bridgeEntries.filter((entry) => core.has(entry)), search, ...added];
  }

  async #rank(offer: Offer, passages: Passage[], count: number): Promise<Ranking> {
    const { catalog, hints, ranker, context } = this.#parts;
    const among = offer.bridgeEntries;
    // The catalog may have changed since the offer was made.
    const isCurrent = among[0] && catalog.snapshot.find(among[0].qualifiedName) === among[0];
    const whole = isCurrent ? catalog.snapshot : offer.snapshot;
    return (await ranker()).rank(whole, { passages, among, count, hints }, context);
  }

  #tell(report: SelectionReport): void {
    const { request, context, limit } = this.#parts;
    if (report.no_room && !this.report?.no_room)
      context.log.warn(
        `The client's ${request.tools.length} tools leave no room to select among ${report.available} bridge tools. Send fewer, or raise "tools.max_offered" (${limit}).`,
      );
    else if (!this.report) context.log.info('Tools selected', { ...report });
    this.report = report;
  }
}

/** The bridge tools among some names. */
function entriesOf(names: readonly string[], offer: Offer): CatalogEntry[] {
  return names.flatMap((name) => {
    const entry = offer.isClientTool(name) ? undefined : offer.bridgeTool(name);
    return entry && offer.nameOf(entry) ? entry : [];
  });
}

function noRoomForChoice(count: number, { request, limit }: SelectionParts): GatewayError {
  return new GatewayError(
    `The request's ${request.tools.length} tools and the ${count} bridge tools that "tool_choice" names exceed "tools.max_offered" (${limit}). Send fewer, or raise it.`,
    { status: 400, code: 'too_many_tools', param: 'tools' },
  );
}

import type { Log } from '../../base/log.js';
import type { PapersConfig } from '../../config/papers-schema.js';
import type { PaperRecords } from '../../store/paper-records.js';
import type { RegistryTool } from '../define-tool.js';
import { TaskThreads } from '../threads/task-threads.js';
import type { AnalysisTasks } from './analysis-thread.js';
import type { Analysis } from './analysis/analyze.js';
import type { ListedGadget } from './analysis/gadget-terms.js';
import { analyzePaperTool } from './analyze-paper-tool.js';
import { extractPaperTool } from './extract-paper-tool.js';
import { Library } from './library.js';
import type { Network } from './sources/url-source.js';

export interface PapersOptions {
  config: PapersConfig;
  records: PaperRecords;
  listGadgets: () => Promise<ListedGadget[]>;
  log: Log;
  /** Replaces DNS, or the judgement of addresses. */
  network?: Partial<Network>;
}

/** The registry's two tools for papers. */
export class Papers {
  readonly tools: RegistryTool[];
  readonly #library: Library;
  /** Apart from the PDF threads, so that an analysis never waits behind long extractions. */
  readonly #threads = new TaskThreads<AnalysisTasks>('registry/papers/analysis-thread.js');

  constructor({ config, records, listGadgets, log, network }: PapersOptions) {
    const library = new Library({ config, records, log });
    const analyze = async (text: string, signal: AbortSignal): Promise<Analysis> =>
      this.#threads.run('analyze', { text, gadgets: await listGadgets() }, signal);
    this.#library = library;
    this.tools = [
      extractPaperTool({ config, library, network }),
      analyzePaperTool({ config, library, analyze }),
    ];
  }

  async close(): Promise<void> {
    await Promise.all([this.#library.close(), this.#threads.close()]);
  }
}

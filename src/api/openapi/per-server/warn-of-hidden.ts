import type { Log } from '../../../base/log.js';
import type { Catalog } from '../../../tools/catalog.js';
import type { ToolSource } from '../../../tools/source.js';
import { encodePath, toolPath, type ServerPaths } from './server-paths.js';

/** Says, once each, which of a server's routes ours hide. Tools are known only once it has connected. */
export function warnOfHidden({
  catalog,
  paths,
  log,
}: {
  catalog: Catalog;
  paths: ServerPaths;
  log: Log;
}): void {
  const reported = new Set<string>();

  function check(server: ToolSource): void {
    const [always, ...others] = paths.mountsOf(server);
    const entries = catalog.snapshot.entries.filter(({ source }) => source === server);
    const hidden = others
      .flatMap(({ base }): [string, string][] => [
        // At the root, these two are ours and the server's at once.
        ...(base ? ['/openapi.json', '/docs'] : []).map((page): [string, string] => [
          'GET',
          encodePath(base) + page,
        ]),
        ...entries.map((entry): [string, string] => ['POST', encodePath(base) + toolPath(entry)]),
      ])
      .filter((route) => paths.isHidden(...route))
      .map((route) => route.join(' '))
      .filter((route) => !reported.has(route));
    if (hidden.length === 0) return;
    for (const route of hidden) reported.add(route);
    const more = hidden.length > 3 ? ` and ${hidden.length - 3} more` : '';
    log.warn(
      `Toolspan's own routes hide ${hidden.slice(0, 3).join(', ')}${more} of server "${server.name}". Use the same below ${encodePath(always.base)}/.`,
    );
  }

  const checkAll = (): void => catalog.snapshot.sources.forEach(check);
  catalog.onChange(checkAll);
  checkAll();
}

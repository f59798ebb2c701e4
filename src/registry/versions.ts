import semver from 'semver';

export function isLatest(range: string | undefined): range is undefined | 'latest' {
  return range === undefined || range.toLowerCase() === 'latest';
}

export function isRange(range: string): boolean {
  return isLatest(range) || semver.validRange(range) !== null;
}

/** Those in the range, best first. With no range, pre-releases count too, after every release. */
export function inRange<T extends { version: string }>(all: readonly T[], range: string | undefined): T[] {
  const newestFirst = all.toSorted((a, b) => semver.rcompare(a.version, b.version));
  if (isLatest(range)) {
    return newestFirst.sort((a, b) => Number(isPrerelease(a.version)) - Number(isPrerelease(b.version)));
  }
  return newestFirst.filter(({ version }) => semver.satisfies(version, range));
}

function isPrerelease(version: string): boolean {
  return semver.prerelease(version) !== null;
}

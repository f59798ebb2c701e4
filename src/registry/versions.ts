import semver from 'semver';
import { RegistryError } from './registry-error.js';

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
  if (semver.validRange(range) === null) {
    throw new RegistryError(
      422,
      'invalid_version',
      `"${range}" is not a version or a range. Write one such as 1.0.0 or ^1.0.`,
    );
  }
  return newestFirst.filter(({ version }) => semver.satisfies(version, range));
}

function isPrerelease(version: string): boolean {
  return semver.prerelease(version) !== null;
}

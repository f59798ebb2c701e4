import ipaddr from 'ipaddr.js';

/** True for ordinary internet addresses only. IPv6 forms that wrap an IPv4 address are all refused. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.parse(text);
  if (address.range() !== 'unicast') return false;
  // ipaddr.js also calls unassigned IPv6 space "unicast".
  return address.kind() === 'ipv4' || address.match(ipaddr.parseCIDR('2000::/3'));
}

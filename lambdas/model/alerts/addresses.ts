import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

/** Whether an address is one of the open internet. Every special range counts as private, in any spelling. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(GLOBAL_IPV6));
}

/** Whether a URL's host is known to be private without looking it up. */
export function isPrivateHost({ hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$|\.$/g, '');
  return ipaddr.isValid(host) ? !isPublicAddress(host) : /(?:^|\.)localhost$/.test(host);
}

export const PRIVATE_ADDRESS =
  'a private, loopback or link-local address. Use a public one, or start the service with --allow-private-webhooks';

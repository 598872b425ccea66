import { isPrivateHost, isPublicAddress } from '../../../../lambdas/model/alerts/addresses';

test.each([
  ...['127.0.0.1', '0.0.0.0', '10.1.2.3', '172.31.255.255', '192.168.0.1', '169.254.1.1', '100.64.0.1'],
  ...['224.0.0.1', '255.255.255.255', '::', '::1', 'fe80::1', 'fd00::1', '::ffff:10.0.0.1', '::10.0.0.1'],
  ...['64:ff9b::a00:1', '2002:a00:1::', 'not an address'],
])('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

test.each(['8.8.8.8', '172.32.0.1', '2606:4700::1111', '::ffff:8.8.8.8'])('%s is public', (address) =>
  expect(isPublicAddress(address)).toBe(true),
);

test.each([
  ...[
    '2130706433',
    '0x7f.1',
    '0177.0.0.1',
    '[::ffff:7f00:1]',
    'LOCALHOST.',
    'a.localhost',
    'example.com@10.0.0.1',
  ].map((host) => [host, true] as const),
  ...['example.com', 'notlocalhost', '10.0.0.1.example.com'].map((host) => [host, false] as const),
])('whether the host %s is private in any spelling: %s', (host, isPrivate) =>
  expect(isPrivateHost(new URL(`http://${host}/hook`))).toBe(isPrivate),
);

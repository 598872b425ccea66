import { eventually, OWNER, startServer } from '../support/cli';
import { expectText, link, openPage } from './support/browser';

test('of 2,000 devices, only those in view are loaded, and any is found by its name', async () => {
  const server = await startServer();
  const lines = Array.from({ length: 2000 }, (_, index) => `air,device=node-${index} t=${index}.5`);
  expect((await server.request('POST', '/write', lines.join('\n'))).status).toBe(204);
  await eventually(async () => (await server.request('GET', '/v1/devices/node-1999')).ok, 180);
  await server.request('PATCH', '/v1/devices/node-1234', { name: 'Ångström lab' });
  await eventually(async () => {
    let [count, cursor] = [0, ''];
    do {
      const page: any = await (
        await server.request('GET', `/v1/devices?latest=false&limit=100&cursor=${cursor}`)
      ).json();
      [count, cursor] = [count + page.devices.length, page.next];
    } while (cursor);
    return count === 2000;
  });

  const page = await openPage(`${server.url}/#token=${OWNER}`, {}, (page) => page.clock.install());
  const main = page.locator('main');
  /** How many devices' latest values have been asked for since the last call. */
  const asked = () =>
    page.sent
      .splice(0)
      .filter(({ pathname, searchParams }) => pathname === '/v1/devices' && !searchParams.has('latest'))
      .reduce((sum, { searchParams }) => sum + Number(searchParams.get('limit')), 0);
  await expectText(main, '2,000 devices');
  await expectText(page.locator('.device', { has: link(page, 'node-2') }), '2.5');
  await expectText(page.locator('.device').first(), '1234.5');
  expect(await page.locator('.device').count()).toBeLessThan(100);
  expect(asked()).toBeLessThan(80);

  await server.request('POST', '/write', 'air,device=node-2 t=-7');
  await page.clock.fastForward(31_000);
  await expectText(page.locator('.device', { has: link(page, 'node-2') }), '−7');
  expect(page.sent.filter(({ searchParams }) => searchParams.has('latest'))).toEqual([]);
  expect(asked()).toBeLessThan(40);

  await link(page, 'node-45').scrollIntoViewIfNeeded();
  await link(page, 'node-90').scrollIntoViewIfNeeded();
  await expectText(page.locator('.device', { has: link(page, 'node-90') }), '90.5');

  await page.getByLabel('Search devices').fill('LAB angstrom');
  await eventually(async () => (await page.locator('.device').count()) === 1);
  await page.reload();
  await expectText(page.locator('.device'), 'Ångström lab');
  await page.getByLabel('Search devices').fill('attic');
  await expectText(main, 'No device matches');
}, 400_000);

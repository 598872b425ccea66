import { SensorstackClient } from '../../client';

test('a URL that leads to some other site is named, and not a parser error', async () => {
  const client = new SensorstackClient({
    url: 'https://www.example.com',
    fetch: async () => new Response('<!doctype html>'),
  });
  await expect(client.me()).rejects.toMatchObject({
    name: 'SensorstackError',
    message: expect.stringMatching(/www\.example\.com is not JSON.*API URL/),
  });
});

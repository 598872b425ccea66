import fc from 'fast-check';
import { cover } from '../../dashboard/src/fleet/cover';

const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));

test('the requests bring every wanted device, and at most as many others', () => {
  const id = fc.string({ unit: fc.constantFrom('a', 'b', '-', '😀', '😁'), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.tuple(id, fc.boolean()), { selector: ([name]) => name, maxLength: 300, size: 'max' }),
      (fleet) => {
        const ids = fleet.map(([name]) => name).sort(byBytes);
        const wanted = new Set(fleet.filter(([, isWanted]) => isWanted).map(([name]) => name));
        const slices = cover(ids, wanted);
        const listed = slices.flatMap(({ prefix, limit }) =>
          ids.filter((name) => name.startsWith(prefix)).slice(0, limit),
        );
        expect([...wanted].filter((name) => !listed.includes(name))).toEqual([]);
        expect(listed.length).toBeLessThanOrEqual(2 * wanted.size);
        expect(slices.filter(({ prefix, limit }) => limit > 100 || /\p{Cs}/u.test(prefix))).toEqual([]);
      },
    ),
    { numRuns: 40 },
  );
});

test('a screenful from the middle of 2,000 devices takes two requests', () => {
  const ids = Array.from({ length: 2000 }, (_, index) => `node-${String(index).padStart(4, '0')}`);
  expect(cover(ids, new Set(ids.slice(1234, 1246)))).toEqual([
    { prefix: 'node-123', limit: 10 },
    { prefix: 'node-124', limit: 6 },
  ]);
});

/** Whole numbers below a bound, the same ones for the same seed. */
export function seeded(seed: number) {
  return (bound: number) => (seed = (seed * 48_271) % 2_147_483_647) % bound;
}

/** fast-check's options: brief and fixed by default, longer and freshly seeded under `npm run fuzz`. */
export function fuzzOptions(runs) {
  return {
    numRuns: runs * Number(process.env.FUZZ_SCALE ?? 1),
    seed: Number(process.env.FUZZ_SEED ?? 20261221),
  };
}

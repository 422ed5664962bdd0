/** Test options for heap caps, huge inputs and long random runs, which `npm run test:slow` runs. */
export const SLOW = { tags: ['slow'] };

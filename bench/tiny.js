/** With KEELSON_BENCH=tiny, each benchmark runs once at a small size. It checks its results, and its times mean nothing. */
export const isTiny = process.env.KEELSON_BENCH === 'tiny';

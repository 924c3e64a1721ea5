const layer = (build, file = 'function.cjs') => `${build}/layer/nodejs/${file}`;

export const MIRROR = { bucket: 'bench', key: 'mirror.json' };
export const FLOOR = 'bare-request.mjs';

const LEAN = { STAGEBIND_SSM_TRANSPORT: 'lean' };
const NO_SSM = { STAGEBIND_SSM_PATHS: '' };
const MIRRORED = { STAGEBIND_MIRROR: `s3://${MIRROR.bucket}/${MIRROR.key}` };

const preloaded = (build, variables) => [
  layer(build, 'current.cjs'),
  { ...variables, BENCH_PRELOAD: layer(build, 'node_modules/stagebind/preload.mjs') },
];

/** A row is a name, the function's file, and its variables. The first row of each scenario is its baseline. */
export const SCENARIOS = [
  {
    title: '8 parameters',
    stage: 'small',
    parameters: 8,
    rows: [
      ['Baseline', 'powertools.cjs'],
      ['@middy/ssm', 'middy.cjs'],
      ['Default', layer('small')],
      ['Default, compile cache', layer('small-cached')],
      ['Default, no warm-up', layer('small'), { STAGEBIND_WARM_UP: 'false' }],
      ['Lean', layer('small'), LEAN],
      ['Lean, compile cache', layer('small-cached'), LEAN],
      ['Preloaded', ...preloaded('small')],
      ['Preloaded, compile cache', ...preloaded('small-cached')],
      ['Preloaded, lean', ...preloaded('small', LEAN)],
      ['Preloaded, lean, compile cache', ...preloaded('small-cached', LEAN)],
      ['A bare request', FLOOR],
    ],
  },
  {
    title: '8 parameters, top-level await',
    stage: 'small',
    parameters: 8,
    rows: [
      ['Baseline', 'powertools-eager.mjs'],
      ['Default', layer('small', 'eager.mjs')],
      ['Preloaded', ...preloaded('small')],
      ['Preloaded, compile cache', ...preloaded('small-cached')],
      ['Preloaded, lean', ...preloaded('small', LEAN)],
      ['Preloaded, lean, compile cache', ...preloaded('small-cached', LEAN)],
      ['A bare request', FLOOR],
    ],
  },
  {
    title: '50 parameters, 20 ms a request',
    stage: 'large',
    parameters: 50,
    latency: 20,
    rows: [
      ['Baseline', 'powertools.cjs'],
      ['Default', layer('large')],
      ['Default, packed', layer('packed')],
      ['Default, mirror', layer('large'), MIRRORED],
      ['Preloaded', ...preloaded('large')],
      ['Lean', layer('large'), LEAN],
      ['Lean, packed', layer('packed'), LEAN],
      ['Lean, mirror', layer('large'), { ...LEAN, ...MIRRORED }],
    ],
  },
  {
    title: 'No SSM',
    stage: 'small',
    parameters: 0,
    rows: [
      ['Baseline', 'files.cjs'],
      ['Default', layer('small'), NO_SSM],
      ['Default, compile cache', layer('small-cached'), NO_SSM],
    ],
  },
];

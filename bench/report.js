import { cpus } from 'node:os';
import * as echarts from 'echarts';
import { COUNT } from './orders.js';

const figure = (value) =>
  Number(value.toPrecision(value < 100 ? 2 : 3)).toLocaleString('en', { maximumFractionDigits: 6 });

const timesBeside = (title, subject) => ({
  title,
  columns: [subject, 'changecheck, ms', 'Fastest peer', 'Peer, ms', 'Ratio'],
  cells: ({ workload, ours, peer, theirs, ratio }) => [
    workload,
    figure(ours),
    peer,
    figure(theirs),
    figure(ratio),
  ],
});

const TABLES = {
  nested: {
    title: 'Checkers inside checkers, and one save at a time',
    columns: ['Job', 'changecheck, µs an order', 'Fastest peer', 'Peer, µs', 'Ratio'],
    cells: ({ workload, ours, peer, theirs, ratio }) => [
      workload,
      figure((1000 * ours) / COUNT),
      peer,
      figure((1000 * theirs) / COUNT),
      figure(ratio),
    ],
  },
  models: timesBeside('Classes with getters and value objects, and checkpoints', 'Job'),
  bytes: {
    title: 'Memory for each checker',
    columns: ['Object', 'Its own bytes', 'Added by changecheck'],
    cells: ({ workload, own, added }) => [workload, figure(own), figure(added)],
  },
  jobs: timesBeside('Whole jobs', 'Job'),
  proxy: timesBeside('Beside a Proxy, on 10,000 orders', 'Job'),
  unchanged: timesBeside('Unchanged check', 'Data'),
  swapped: timesBeside('Check after everything was swapped for an equal copy', 'Data'),
  snapshot: timesBeside('First snapshot', 'Data'),
  parts: timesBeside('The parts of a job', 'Part'),
  variants: {
    title: 'What a feature costs',
    columns: ['Job', 'With, ms', 'Without, ms', 'Factor'],
    cells: ({ workload, oursWith, oursWithout }) => [
      workload,
      figure(oursWith),
      figure(oursWithout),
      figure(oursWith / oursWithout),
    ],
  },
  memory: {
    title: 'Memory kept',
    columns: ['Data', 'changecheck, kB', 'rfdc clone, kB', 'Share of the clone'],
    cells: ({ workload, ours, clone }) => [
      workload,
      figure(ours),
      figure(clone),
      (ours / clone).toFixed(2),
    ],
  },
  growth: {
    title: 'Ten times the data',
    columns: ['Job', '10,000, ms', '100,000, ms', 'Factor'],
    cells: ({ workload, small, large }) => [
      workload,
      figure(small),
      figure(large),
      figure(large / small),
    ],
  },
};

/** The manual has the rows that a user decides by. */
const IN_MANUAL = {
  nested: /./,
  models: /./,
  bytes: /./,
  jobs: /^save|flush|snapshot|^`changes`|^`changedFields`/,
  proxy: /edits/,
  unchanged: /^(orders in|separate|world)/,
  swapped: /^orders in/,
  snapshot: /^(orders in|separate)/,
  variants: /entities|toJSON|^check 10/,
  memory: /^(orders in|separate)/,
};

export function rowsForManual(rowsByTable) {
  const tables = Object.entries(IN_MANUAL).map(([name, pattern]) => [
    name,
    rowsByTable[name].filter(({ workload }) => pattern.test(workload)),
  ]);
  const { unchanged, swapped, snapshot, ...rest } = Object.fromEntries(tables);
  const labelled = (label, rows) =>
    rows.map((row) => ({ ...row, workload: `${label}: ${row.workload}` }));
  const parts = [
    ...labelled('unchanged check', unchanged),
    ...labelled('check after a reload', swapped),
    ...labelled('first snapshot', snapshot),
  ];
  return { ...rest, parts };
}

export function toMarkdown(rowsByTable) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const tables = Object.entries(TABLES)
    .filter(([name]) => rowsByTable[name])
    .map(([name, { title, columns, cells }]) =>
      [
        `### ${title}\n`,
        line(columns),
        line(columns.map(() => '---')),
        ...rowsByTable[name].map((row) => line(cells(row))),
      ].join('\n'),
    );
  const machine = `Node ${process.versions.node} on ${process.platform} ${process.arch}, ${cpus().length} cores of ${cpus()[0].model.trim()}.`;
  return [machine, ...tables].join('\n\n');
}

export function toChart(rowsByTable) {
  const jobs = [...rowsByTable.nested, ...rowsByTable.models, ...rowsByTable.jobs];
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: 900, height: 760 });
  const bars = {
    type: 'bar',
    data: jobs.map(({ ratio }) => Number(ratio.toFixed(1))),
    label: { show: true, position: 'right', backgroundColor: 'white' },
  };
  const parity = {
    symbol: 'none',
    label: { show: false },
    lineStyle: { color: '#444' },
    data: [{ xAxis: 1 }],
  };
  chart.setOption({
    animation: false,
    backgroundColor: 'white',
    color: ['#2456c8'],
    title: {
      text: 'Times faster than the fastest peer',
      subtext: 'Left of the dashed line, a peer wins',
    },
    grid: { left: 430, right: 50, top: 80, bottom: 40 },
    xAxis: { type: 'value' },
    yAxis: {
      type: 'category',
      inverse: true,
      data: jobs.map(({ workload }) => workload.replaceAll('`', '')),
    },
    series: [{ ...bars, markLine: parity }],
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}

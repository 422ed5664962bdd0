import { cpus } from 'node:os';
import * as echarts from 'echarts';

const figure = (value) =>
  Number(value.toPrecision(value < 100 ? 2 : 3)).toLocaleString('en', { maximumFractionDigits: 3 });
const verdict = (goal, isMet) => `${goal}: ${isMet ? 'met' : '**missed**'}`;

const versus = (unit) => ({
  columns: ['Workload', `Ours, ${unit}`, 'Against', `Theirs, ${unit}`, 'Ratio', 'Goal'],
  cells: ({ workload, ours, peer, theirs, ratio, atLeast }) => [
    workload,
    figure(ours),
    peer,
    figure(theirs),
    ratio.toFixed(2),
    atLeast ? verdict(figure(atLeast), ratio >= atLeast) : '',
  ],
});

const TABLES = {
  unchanged: { title: 'Unchanged check', ...versus('ms') },
  edited: { title: 'Check after one primitive edit', ...versus('ms') },
  swapped: { title: 'Check after everything was swapped for an equal copy', ...versus('ms') },
  snapshot: { title: 'First snapshot', ...versus('ms') },
  again: { title: 'Snapshot again, after one edit', ...versus('ms') },
  other: { title: 'Other measures, on 10,000 orders', ...versus('ms') },
  memory: { title: 'Memory kept by a baseline', ...versus('kB') },
  garbage: {
    title: 'Garbage from one unchanged check',
    columns: ['Workload', 'A tenth of it, kB', 'All of it, kB', 'Goal'],
    cells: ({ workload, small, full }) => [
      workload,
      figure(small / 1024),
      figure(full / 1024),
      verdict('no growth', full - small < 1024),
    ],
  },
  growth: {
    title: 'Ten times the data',
    columns: ['Measure', '100,000 orders', '1,000,000 orders', 'Factor', 'Goal'],
    cells: ({ workload, small, full, atMost }) => [
      workload,
      figure(small),
      figure(full),
      (full / small).toFixed(1),
      verdict(atMost, full / small <= atMost),
    ],
  },
};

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

export function toChart({ unchanged, snapshot }) {
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: 760, height: 560 });
  const bars = (name, rows) => ({
    name,
    type: 'bar',
    data: rows.map(({ ratio }) => Number(ratio.toFixed(1))),
    label: { show: true, position: 'right' },
  });
  const parity = {
    symbol: 'none',
    label: { show: false },
    lineStyle: { color: '#444' },
    data: [{ xAxis: 1 }],
  };
  chart.setOption({
    animation: false,
    backgroundColor: 'white',
    color: ['#2456c8', '#e8a33d'],
    title: {
      text: 'Times faster than the fastest peer',
      subtext: 'Left of the dashed line, a peer wins',
    },
    legend: { bottom: 8 },
    grid: { left: 170, right: 50, top: 80, bottom: 60 },
    xAxis: { type: 'value' },
    yAxis: { type: 'category', inverse: true, data: unchanged.map(({ workload }) => workload) },
    series: [
      { ...bars('unchanged check', unchanged), markLine: parity },
      bars('first snapshot', snapshot),
    ],
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}

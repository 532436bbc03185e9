// Draws a recording as SVG: rates above, queueing below. uPlot needs a browser's canvas, so it is no use here.
import { quantile } from './figures.js';
import type { Recording } from './run.js';

const [WIDTH, HEIGHT, LEFT, RIGHT] = [720, 390, 48, 704];
const CALL_COLOURS = ['#0072b2', '#d55e00', '#009e73'];

interface Series {
  readonly label: string;
  readonly colour: string;
  /** One for each second. */
  readonly values: readonly number[];
}

interface Panel {
  readonly title: string;
  readonly top: number;
  readonly height: number;
  readonly series: readonly Series[];
}

function text(x: number, y: number, content: string | number, attributes = ''): string {
  return `<text x="${Math.round(x)}" y="${Math.round(y)}" ${attributes}>${content}</text>`;
}

/** The least step of 1, 2 or 5 times a power of ten that reaches `max` in five. */
function gridStep(max: number): number {
  const power = 10 ** Math.floor(Math.log10(max / 5));
  return power * ([1, 2, 5].find((factor) => 5 * factor * power >= max) ?? 10);
}

function drawPanel({ title, top, height, series }: Panel, xOf: (second: number) => number): string[] {
  const max = Math.max(...series.flatMap(({ values }) => values));
  const step = gridStep(max);
  const steps = Math.ceil(max / step);
  const yOf = (value: number): number => Math.round(top + height * (1 - value / (steps * step)));
  const grid = Array.from({ length: steps + 1 }, (_, i) => [
    `<path d="M${LEFT} ${yOf(i * step)}H${RIGHT}" stroke="#e4e4e4"/>`,
    text(LEFT - 6, yOf(i * step) + 4, Number((i * step).toPrecision(3)), 'text-anchor="end"'),
  ]);
  const lines = series.map(({ label, colour, values }, index) => {
    const points = values.map((value, second) => `${Math.round(xOf(second + 0.5))},${yOf(value)}`);
    return [
      `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="1.5"/>`,
      text(RIGHT - 95 * (series.length - 1 - index), top - 10, label, `fill="${colour}" text-anchor="end"`),
    ];
  });
  return [text(LEFT, top - 10, title, 'font-weight="bold"'), ...grid.flat(), ...lines.flat()];
}

export function plot(title: string, { capacity, video, tcp, queueMs }: Recording): string {
  const seconds = capacity.length;
  const xOf = (second: number): number => LEFT + ((RIGHT - LEFT) * second) / seconds;
  const inMbit = (label: string, colour: string, bits: readonly number[]): Series => ({
    label,
    colour,
    values: bits.slice(0, seconds).map((value) => value / 1e6),
  });
  const rates = [
    inMbit('capacity', '#777', capacity),
    ...(tcp.length > 0 ? [inMbit('TCP', '#cc79a7', tcp)] : []),
    ...video.map((bits, call) => inMbit(`video ${call + 1}`, CALL_COLOURS[call], bits)),
  ];
  const delays = [{ label: 'median', colour: '#333', values: queueMs.map((each) => quantile(each, 0.5)) }];
  const ticks = Array.from({ length: Math.floor(seconds / 20) + 1 }, (_, i) =>
    text(xOf(20 * i), HEIGHT - 10, `${20 * i} s`, 'text-anchor="middle"'),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12" fill="#333">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...drawPanel({ title: `${title}: rate (Mbit/s)`, top: 30, height: 190, series: rates }, xOf),
    ...drawPanel({ title: 'Queueing (ms)', top: 260, height: 100, series: delays }, xOf),
    ...ticks,
    '</svg>\n',
  ].join('\n');
}

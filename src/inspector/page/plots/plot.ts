import uPlot from 'uplot';
import { HEIGHT, plotOptions } from './options.js';
import type { PlotMark, PlotSpec, StreamSeries } from './series.js';

function append(parent: HTMLElement, tag: string, className: string): HTMLElement {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

/** One plot under a caption that gives its latest values, or those at the cursor. */
export class Plot {
  private readonly figure: HTMLElement;
  private readonly keys: HTMLElement[];
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  private series: StreamSeries = { time: [] };
  private marks: readonly PlotMark[] = [];
  private cursor: number | undefined;

  constructor(
    parent: HTMLElement,
    private readonly spec: PlotSpec,
    syncKey: string,
  ) {
    this.figure = append(parent, 'figure', 'plot');
    const caption = append(this.figure, 'figcaption', '');
    append(caption, 'span', 'plot-title').textContent = spec.title;
    this.keys = spec.lines.map(({ color }) => {
      const key = append(caption, 'span', 'plot-key');
      key.style.setProperty('--key', `var(${color})`);
      return key;
    });
    const area = append(this.figure, 'div', 'plot-area');
    const onCursor = (): void => {
      this.cursor = this.plot.cursor.idx ?? undefined;
      this.writeKeys();
    };
    const options = plotOptions(spec, area.clientWidth, { syncKey, marks: () => this.marks, onCursor });
    this.plot = new uPlot(options, [[], ...spec.lines.map(() => [])], area);
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: area.clientWidth, height: HEIGHT }));
    this.resizing.observe(area);
  }

  update(series: StreamSeries, marks: readonly PlotMark[]): void {
    this.series = series;
    this.marks = marks;
    const columns = this.spec.lines.map(({ field }) => series[field] ?? series.time.map(() => null));
    columns.forEach((column, index) => (this.keys[index].hidden = column.every((value) => value === null)));
    this.figure.dataset.empty = String(this.keys.every((key) => key.hidden));
    this.plot.setData([series.time, ...columns]);
    this.writeKeys();
  }

  redraw(): void {
    this.plot.redraw(false, true);
  }

  destroy(): void {
    this.resizing.disconnect();
    this.plot.destroy();
    this.figure.remove();
  }

  private writeKeys(): void {
    this.spec.lines.forEach(({ field, label }, index) => {
      const value = this.series[field]?.at(this.cursor ?? -1) ?? null;
      this.keys[index].textContent = `${label} ${value === null ? '–' : this.spec.format(value)}`;
    });
  }
}

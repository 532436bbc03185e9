/** Reads a figure that is NaN while unknown. A field that could be undefined would make garbage at each change. */
export function known(figure: number): number | undefined {
  return Number.isNaN(figure) ? undefined : figure;
}

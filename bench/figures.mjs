const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];

export const median = (values) => quantile(values, 0.5);

/** Half the distance between the quartiles, as a share of the median. */
export const spread = (values) =>
  `±${((50 * (quantile(values, 0.75) - quantile(values, 0.25))) / median(values)).toFixed(0)}%`;

export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;
export const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(0)} MiB`;

export function duration(milliseconds) {
  if (milliseconds < 0.001) return `${(milliseconds * 1e6).toFixed(0)} ns`;
  return milliseconds < 1 ? `${(milliseconds * 1000).toPrecision(3)} µs` : `${Number(milliseconds.toPrecision(3))} ms`;
}

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHeading(title, ...columns) {
  console.log(`\n${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => '---'));
}

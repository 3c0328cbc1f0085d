import type { Progress } from '../../engine/run/host.js';
import { escapeToOneLine, formatDuration, isCapableTerminal, sizeOf, truncate, widthOf } from './text.js';

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;
/** A statement that says nothing about its progress gets a spinner only once it is noticeably slow. */
const QUIET_MS = 1000;
const BAR_WIDTH = 20;
const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

function formatBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}

function detailsOf(progress: Progress, elapsed: string): string {
  if (progress.kind === 'wait') return `: ${escapeToOneLine(progress.state)} (${elapsed})`;
  if (!progress.totalBytes) return ` ${formatBytes(progress.bytes)} (${elapsed})`;
  const share = Math.min(1, progress.bytes / progress.totalBytes);
  const bar = '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  return ` ${bar} ${Math.floor(share * 100)}% of ${formatBytes(progress.totalBytes)} (${elapsed})`;
}

/** One line that fits `width`. The label gives way first. */
export function describeProgress(progress: Progress | undefined, elapsedMs: number, width: number): string {
  const frame = FRAMES[Math.floor(elapsedMs / FRAME_MS) % FRAMES.length];
  const elapsed = formatDuration(elapsedMs);
  if (!progress) return truncate(`${frame} Running (${elapsed})`, width);
  const details = detailsOf(progress, elapsed);
  const label = truncate(escapeToOneLine(progress.label), width - widthOf(details) - 2);
  return truncate(`${frame} ${label}${details}`, width);
}

/** Keeps one line of standard error up to date while a statement runs. It draws nothing except on a terminal. */
export class ProgressLine {
  readonly #started = performance.now();
  readonly #timer: NodeJS.Timeout | undefined;
  #progress: Progress | undefined;
  #enabled = isCapableTerminal(process.stderr);
  #visible = false;
  #isHidden = false;

  constructor() {
    if (this.#enabled) this.#timer = setInterval(() => this.#draw(), FRAME_MS).unref();
  }

  update(progress: Progress): void {
    this.#progress = progress;
    if (!this.#visible) this.#draw();
  }

  /** Makes room for other output. The line comes back with the next frame. */
  clear(): void {
    if (this.#visible) process.stderr.write('\r\x1b[K');
    this.#visible = false;
  }

  /** Draws nothing until `work` ends, as while a question waits for its answer. */
  async hiddenDuring<Result>(work: () => Promise<Result>): Promise<Result> {
    this.clear();
    this.#isHidden = true;
    try {
      return await work();
    } finally {
      this.#isHidden = false;
    }
  }

  stop(): void {
    this.#enabled = false;
    clearInterval(this.#timer);
    this.clear();
  }

  #draw(): void {
    const elapsedMs = performance.now() - this.#started;
    if (!this.#enabled || this.#isHidden || (!this.#progress && elapsedMs < QUIET_MS)) return;
    process.stderr.write(`\r${describeProgress(this.#progress, elapsedMs, sizeOf(process.stderr).columns - 1)}\x1b[K`);
    this.#visible = true;
  }
}

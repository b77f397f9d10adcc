import type { Progress } from '../runtime/context.js';
import { formatBytes } from './output.js';

const REDRAW_MS = 200;
const BAR_WIDTH = 20;

function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${whole % 60}s`;
  return `${Math.floor(whole / 3600)}h ${Math.floor((whole % 3600) / 60)}m`;
}

export function progressLine({ phase, done, total }: Progress, seconds: number): string {
  const rate = done / seconds;
  const speed = `${formatBytes(Math.round(rate))}/s`;
  if (!total || done === 0) return `${phase}  ${formatBytes(done)}  ${speed}`;
  const share = Math.min(done / total, 1);
  const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  return `${phase} [${bar}] ${Math.floor(share * 100)}%  ${speed}  ${formatDuration((total - done) / rate)} left`;
}

/** One line on stderr, redrawn in place. Each pass over the input starts it again. */
export class ProgressBar {
  #began = 0;
  #drawn = performance.now();
  #last: Progress | undefined;
  #visible = false;

  update(progress: Progress): void {
    const now = performance.now();
    if (progress.phase !== this.#last?.phase || progress.done < this.#last.done) this.#began = now;
    this.#last = progress;
    if (now - this.#drawn < REDRAW_MS || now === this.#began) return;
    this.#drawn = now;
    this.#visible = true;
    const line = progressLine(progress, (now - this.#began) / 1000);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.#visible) process.stderr.write('\r\x1b[K');
    this.#visible = false;
  }
}

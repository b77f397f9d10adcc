import { constants } from 'node:os';

const controller = new AbortController();
let exitCode: number | undefined;

/** Ctrl-C and similar signals abort this, so that the command can remove what it has half written. */
export const interruption: AbortSignal = controller.signal;

/** The shell's code for the signal that came, if one did. */
export function interruptedExitCode(): number | undefined {
  return exitCode;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function interrupt(name: NodeJS.Signals): void {
  exitCode = 128 + constants.signals[name];
  controller.abort();
}

/** Until the returned function is called, a signal aborts the work in place of killing it. A second one still kills. */
export function catchSignals(): () => void {
  for (const name of SIGNALS) process.once(name, interrupt);
  return () => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
}

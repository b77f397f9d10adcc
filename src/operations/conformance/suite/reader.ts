// Runs somebody else's program on one case.
import { spawn } from 'node:child_process';
import { SnapcodecError } from '../../../errors.js';

const MOST_OUTPUT = 16 * 2 ** 20;
const KEPT_ERRORS = 300;
const ARCHIVES = /(["']?)\{\}\1/g;
const GENESIS = /(["']?)\{genesis\}\1/g;

/** `code` is null if it did not exit by itself, and `ended` then says what stopped it. */
export interface Answer {
  code: number | null;
  ended: string;
  stdout: string;
  /** Only the end of the output is kept. */
  stderr: string;
}

/** The paths go to the shell as parameters, and never as text of the command: nothing in one can be run. */
export function scriptOf(command: string): string {
  if (!command.includes('{}')) throw new SnapcodecError('USAGE', 'the reader must have {} where the archives go');
  return command.replace(ARCHIVES, () => '"$@"').replace(GENESIS, () => '"$SNAPCODEC_GENESIS"');
}

export interface Question {
  script: string;
  files: string[];
  genesis: string;
  seconds: number;
  signal?: AbortSignal;
}

export function ask({ script, files, genesis, seconds, signal }: Question): Promise<Answer> {
  // The shell gets its own process group, so that whatever the shell started can be stopped with it.
  const child = spawn('sh', ['-c', script, 'reader', ...files], {
    env: { ...process.env, SNAPCODEC_GENESIS: genesis },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let [stdout, stderr, stopped] = ['', '', ''];
  const stop = (why: string) => {
    stopped ||= why;
    killGroup(child.pid);
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const abort = () => stop('was interrupted');
  const timer = setTimeout(stop, 1000 * seconds, `gave no answer within ${seconds} s`);
  signal?.addEventListener('abort', abort);
  child.stdout.setEncoding('utf8').on('data', (text) => {
    stdout += text;
    if (stdout.length > MOST_OUTPUT) stop('printed more than 16 MiB');
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr = (stderr + text).slice(-KEPT_ERRORS);
  });
  return new Promise<Answer>((resolve, reject) => {
    child.on('error', reject).on('close', (code, killer) => {
      const ended = stopped || (killer ? `was killed by ${killer}` : `exited with ${code}`);
      resolve({ code: stopped ? null : code, ended, stdout, stderr: stderr.trim() });
    });
  }).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  });
}

function killGroup(pid: number | undefined): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

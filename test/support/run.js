import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Resolves to what the program printed, and rejects with all its output if it failed. */
export async function run(command, args, cwd = ROOT) {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout.trimEnd();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

export const node = (args, cwd) => run(process.execPath, args, cwd);

export const COMPILERS = ['typescript', 'typescript-5.4'];

/** Resolves to the compiler's complaints. */
export const compile = (compiler, args, cwd) =>
  node([`${ROOT}node_modules/${compiler}/bin/tsc`, ...args], cwd);

import { printable } from '@polarstream/results'

/** Writes one line to standard error. Control characters in users' text are escaped. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`)
}

export const warn = (message: string): void => say(`warning: ${message}`)

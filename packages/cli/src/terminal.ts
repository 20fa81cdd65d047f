import { printable } from '@polarstream/results'

/** Writes one line to standard error. Control characters in users' text are escaped. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`)
}

export const warn = (message: string): void => say(`warning: ${message}`)

const SAY_EVERY_MS = 5000

/** For the progress of a long job. It says nothing in the first second, and then one line every five seconds. */
export function occasionally(heading: string): (what: string) => void {
  let saidMs = performance.now() - SAY_EVERY_MS + 1000
  return (what) => {
    if (performance.now() - saidMs < SAY_EVERY_MS) return
    saidMs = performance.now()
    say(`${heading}: ${what}`)
  }
}

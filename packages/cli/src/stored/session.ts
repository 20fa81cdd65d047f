// What the commands that work on a stored campaign share.
import type { RunContext } from '@polarstream/bus'
import { PolarstreamError, suggest } from '@polarstream/core'
import { printable } from '@polarstream/results'
import { type BusOptions, openBusFrom } from '../bus-options.ts'

export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`)
}

/** Runs `work` on the broker, and disconnects. A person is waiting, so an outage is an error. */
export async function withBus<T>(options: BusOptions, work: (context: RunContext) => Promise<T>): Promise<T> {
  const bus = await openBusFrom(options, { create: false })
  const warn = ({ reason }: { reason?: string }, text: string) => say(`warning: ${text}${reason ? `: ${reason}` : ''}`)
  try {
    return await work({ bus, log: { info() {}, warn }, signal: new AbortController().signal, impatient: true })
  } finally {
    await bus.close()
  }
}

/** The error for a name that is not among those stored. */
export function notStored(what: string, name: string, known: Iterable<string>): PolarstreamError {
  const names = [...known].sort()
  const mend = names.length > 0 ? suggest(name, names) : 'there is none yet'
  return new PolarstreamError('NOT_FOUND', `there is no ${what}; ${mend}`)
}

import type { RunContext } from '@polarstream/bus'
import { type BusOptions, openBusFrom } from './bus-options.ts'
import { warn } from './terminal.ts'

/** Runs `work` on the broker, and disconnects. A person is waiting, so an outage is an error. */
export async function withBus<T>(options: BusOptions, work: (context: RunContext) => Promise<T>): Promise<T> {
  const bus = await openBusFrom(options, { create: false })
  const log = {
    info() {},
    warn: ({ reason }: { reason?: string }, text: string) => warn(reason ? `${text}: ${reason}` : text),
  }
  try {
    return await work({ bus, log, signal: new AbortController().signal, failFast: true })
  } finally {
    await bus.close()
  }
}

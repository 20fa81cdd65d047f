import { readStatus, type Status } from '@polarstream/operations'
import { printable } from '@polarstream/results'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { printJson, printTable } from '../tables.ts'
import { withBus } from '../with-bus.ts'

function printStatus({ stages, vans, attention }: Status): void {
  printTable(
    ['Stage', 'State'],
    ['Instances', 'Backlog'],
    stages.map(({ name, state, instances, backlog }) => [name, state, instances, backlog]),
  )
  printTable(
    ['Campaign', 'Vehicle', 'Last location', 'Sent at (UTC)'],
    ['Locations', 'Without result'],
    vans.map((van) => {
      const sentAt = van.lastSentAt?.slice(0, 19).replace('T', ' ')
      return [
        van.campaign,
        van.vehicle ?? '(not known yet)',
        van.lastLocation ?? '',
        sentAt ?? '',
        van.locations,
        van.waiting,
      ]
    }),
  )
  const lines =
    attention.length > 0
      ? ['Needs attention:', ...attention.map((text) => `- ${printable(text)}`)]
      : ['Nothing needs attention.']
  process.stdout.write(`${lines.join('\n')}\n`)
}

export async function status(options: BusOptions & { json?: boolean; check?: boolean; wait: number }): Promise<void> {
  const found = await withBus(options, (context) => readStatus(context, { watchMs: options.wait * 1000 }))
  if (options.json) printJson(found)
  else printStatus(found)
  if (options.check && found.attention.length > 0) process.exitCode = EXIT_LEFT_OUT
}

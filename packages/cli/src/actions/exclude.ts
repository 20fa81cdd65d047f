import { PolarstreamError } from '@polarstream/core'
import { publishExclusion } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { say } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

interface ExcludeOptions extends BusOptions {
  reason?: string
  undo?: boolean
}

export async function exclude(campaign: string, location: string, options: ExcludeOptions): Promise<void> {
  if (options.reason?.trim() === '') throw new PolarstreamError('USAGE', '--reason is empty; give one, or leave it out')
  const excluded = !options.undo
  const reason = options.reason ?? (excluded ? 'no reason was given' : '')
  await withBus(options, (context) => publishExclusion(context, { campaign, location, excluded, reason }))
  say(`${location} of ${campaign} is ${excluded ? 'excluded from' : 'no longer excluded from'} the area figures`)
}

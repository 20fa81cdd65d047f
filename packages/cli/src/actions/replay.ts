import { replayCampaign } from '@polarstream/bus'
import { LIVE_ANALYSIS, PolarstreamError } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { notStored } from '@polarstream/operations'
import { resultLine } from '@polarstream/results'
import { LIMITS } from '@polarstream/schemas'
import type { BusOptions } from '../bus-options.ts'
import { type SettingOptions, settingsFrom } from '../options.ts'
import { say } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

interface ReplayOptions extends BusOptions, SettingOptions {
  analysis: string
  from: 'sweeps' | 'raw'
}

export async function replay(campaign: string, options: ReplayOptions): Promise<void> {
  const name = options.analysis
  if (name === LIVE_ANALYSIS) {
    throw new PolarstreamError('USAGE', `--analysis ${name}: that name is the services' own; choose another`)
  }
  if (name.trim() === '' || name.length > LIMITS.idChars) {
    throw new PolarstreamError('USAGE', `--analysis must have 1 to ${LIMITS.idChars} characters`)
  }
  const analysis = defineAnalysis(name, settingsFrom(options))
  const locations = new Set<string>()
  const campaigns = await withBus(options, (context) => {
    say(`Replaying ${campaign} from ${options.from === 'raw' ? 'raw snapshots' : 'sweeps'}`)
    return replayCampaign(context, {
      campaign,
      analysis,
      from: options.from,
      onResult(result) {
        locations.add(result.take.location)
        process.stderr.write(resultLine(result))
      },
    })
  })
  if (!campaigns.has(campaign)) throw notStored(`stored campaign "${campaign}"`, campaign, campaigns)
  say(`${locations.size} locations are stored as the analysis "${name}"; export writes them with --analysis`)
}

import { readdir } from 'node:fs/promises'
import { counted, PolarstreamError } from '@polarstream/core'
import { type ArchiveOptions, archiveCampaign } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { prepareOutput } from '../output.ts'
import { occasionally, say, warn } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

export async function archive(campaign: string, options: BusOptions & Omit<ArchiveOptions, 'onWait' | 'onProgress'>) {
  const { out } = options
  await prepareOutput(out)
  if ((await readdir(out)).length > 0) {
    throw new PolarstreamError('OUTPUT_UNWRITABLE', `--out ${out}: this folder is not empty; name a new one`)
  }
  const reports = { onWait: occasionally('Waiting'), onProgress: occasionally('Archiving') }
  const summary = await withBus(options, (context) => archiveCampaign(context, campaign, { ...options, ...reports }))
  summary.warnings.forEach(warn)
  say(
    `${counted(summary.locations, 'location')} of ${campaign}, in ${counted(summary.takes, 'take')}, are archived in ${out}.`,
  )
  const withoutRaw = summary.recordedTakes - summary.takesWithRaw
  if (withoutRaw > 0) {
    const reason = options.raw ? 'It was sent with --reduce, or has expired.' : 'That is what --no-raw asks for.'
    say(`The raw data of ${counted(withoutRaw, 'take')} is not in the archive, or not all of it. ${reason}`)
  }
  const flags = summary.settings.map((setting) => ` --set ${setting}`).join('')
  say(`To get the live results again: polarstream analyze ${out} --out RESULTS${flags}`)
  if (!summary.whole) process.exitCode = EXIT_LEFT_OUT
}

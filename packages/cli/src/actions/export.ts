import { collectResults, type ExportOptions } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { occasionally } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

type Options = BusOptions & Omit<ExportOptions, 'onWait'> & { out: string }

export async function exportCampaign(campaign: string, options: Options): Promise<void> {
  await prepareOutput(options.out)
  const onWait = occasionally('Waiting')
  const { set, whole } = await withBus(options, (context) => collectResults(context, campaign, { ...options, onWait }))
  await writeOutput(options.out, set)
  conclude(set, options.out)
  if (!whole) process.exitCode = EXIT_LEFT_OUT
}

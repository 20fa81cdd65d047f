import { collectResults, type ExportOptions } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { say } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

type Options = BusOptions & Omit<ExportOptions, 'onWait'> & { out: string }

const SAY_EVERY_MS = 5000

export async function exportCampaign(campaign: string, options: Options): Promise<void> {
  await prepareOutput(options.out)
  let saidMs = performance.now() - SAY_EVERY_MS + 1000
  const onWait = (what: string) => {
    if (performance.now() - saidMs < SAY_EVERY_MS) return
    saidMs = performance.now()
    say(`Waiting: ${what}`)
  }
  const { set, whole } = await withBus(options, (context) => collectResults(context, campaign, { ...options, onWait }))
  await writeOutput(options.out, set)
  conclude(set, options.out)
  if (!whole) process.exitCode = EXIT_LEFT_OUT
}

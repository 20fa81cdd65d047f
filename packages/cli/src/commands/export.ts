import { LIVE_ANALYSIS } from '@polarstream/core'
import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { wholeNumber } from '../options.ts'

export function registerExport(program: Command): void {
  const command = program
    .command('export')
    .description('write the results of a campaign on Kafka, as analyze writes them')
    .argument('<id>', 'the campaign')
    .requiredOption('--out <folder>', 'where the results go')
    .option('--analysis <name>', 'which results', LIVE_ANALYSIS)
    .option('--wait <seconds>', 'give up when the services have made no progress for this long', wholeNumber(0), 60)
    .option('--as-is', 'do not wait for the services; if they are behind, the results say so')
    .addHelpText(
      'after',
      '\nExit code: 0 if all went in, 2 if a location was left out or the services were behind, 1 if nothing was written.',
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/export.ts')).exportCampaign(campaign, options)
  })
}

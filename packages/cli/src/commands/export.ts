import { LIVE_ANALYSIS } from '@polarstream/core'
import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { exitCodesHelp } from '../exit-codes.ts'
import { wholeNumber } from '../options.ts'

export function registerExport(program: Command): void {
  const command = program
    .command('export')
    .description('Write the results of a campaign on Kafka to the same files that analyze writes.')
    .argument('<id>', 'The id of the campaign.')
    .requiredOption('--out <folder>', 'Write the results to this folder.')
    .option('--analysis <name>', 'Export the results of this analysis.', LIVE_ANALYSIS)
    .option(
      '--wait <seconds>',
      'Stop with an error if the services make no progress for this long.',
      wholeNumber(0),
      60,
    )
    .option('--as-is', 'Do not wait for the services. If some data is not yet processed, the results say so.')
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'Every location is counted or excluded.',
        1: 'Nothing was written.',
        2: 'The results were written, but a location was left out or some data is not processed.',
      }),
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/export.ts')).exportCampaign(campaign, options)
  })
}

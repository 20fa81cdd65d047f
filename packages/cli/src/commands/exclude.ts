import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'

export function registerExclude(program: Command): void {
  const command = program
    .command('exclude')
    .description('Exclude a location on Kafka from the figures of its area. This applies to every take and analysis.')
    .argument('<id>', 'The id of the campaign.')
    .argument('<location>', 'The id of the location.')
    .option('--reason <text>', 'Give the reason. The results show it beside the location.')
    .option('--undo', 'Include the location again.')
  addBusOptions(command).action(async (campaign: string, location: string, options) => {
    await (await import('../actions/exclude.ts')).exclude(campaign, location, options)
  })
}

import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'

export function registerExclude(program: Command): void {
  const command = program
    .command('exclude')
    .description('keep a location of a campaign on Kafka out of the area figures, in every take and analysis')
    .argument('<id>', 'the campaign')
    .argument('<location>', 'the location')
    .option('--reason <text>', 'why; shown beside the location')
    .option('--undo', 'take the location in again')
  addBusOptions(command).action(async (campaign: string, location: string, options) => {
    await (await import('../actions/exclude.ts')).exclude(campaign, location, options)
  })
}

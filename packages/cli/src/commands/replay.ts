import { availableParallelism } from 'node:os'
import { type Command, Option } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { addSettingOptions, wholeNumber } from '../options.ts'

export function registerReplay(program: Command): void {
  const command = program
    .command('replay')
    .description('analyse a campaign that is stored on Kafka again, under a new name; needs no running service')
    .argument('<id>', 'the campaign')
    .requiredOption('--analysis <name>', 'the name of the new results')
    .addOption(
      new Option('--from <data>', 'start from the stored sweeps, or reduce the raw snapshots again')
        .choices(['sweeps', 'raw'])
        .default('sweeps'),
    )
    .option('--workers <count>', 'threads that compute', wholeNumber(1, 1024), availableParallelism())
    .addHelpText('after', '\nRun the same command on other machines to share the work, or again to resume it.')
  addBusOptions(addSettingOptions(command)).action(async (campaign: string, options) => {
    await (await import('../actions/replay.ts')).replay(campaign, options)
  })
}

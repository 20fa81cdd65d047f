import { type Command, Option } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { addSettingOptions, workersOption } from '../options.ts'

export function registerReplay(program: Command): void {
  const command = program
    .command('replay')
    .description('Analyse a campaign on Kafka again, and store the results under a new name. No service needs to run.')
    .argument('<id>', 'The id of the campaign.')
    .requiredOption('--analysis <name>', 'Store the results under this name.')
    .addOption(
      new Option('--from <data>', 'Start from the stored sweeps, or reduce the raw snapshots again.')
        .choices(['sweeps', 'raw'])
        .default('sweeps'),
    )
    .addOption(workersOption())
    .addHelpText(
      'after',
      '\nTo share the work, run the same command on other machines. To resume a replay, run it again.',
    )
  addBusOptions(addSettingOptions(command)).action(async (campaign: string, options) => {
    await (await import('../actions/replay.ts')).replay(campaign, options)
  })
}

import { type Command, Option } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { addSettingOptions } from '../options.ts'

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
  addBusOptions(addSettingOptions(command)).action(async (campaign: string, options) => {
    await (await import('../actions/replay.ts')).replay(campaign, options)
  })
}

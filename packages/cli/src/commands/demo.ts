import type { Command } from 'commander'
import type { DemoOptions } from '../actions/demo.ts'
import { addMonitorOptions } from '../monitor-options.ts'
import { addSettingOptions, wholeNumber } from '../options.ts'

export function registerDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('Run a simulated campaign of three vans, and show it on the live page.')
    .option('--locations <count>', 'Simulate this many locations in total.', wholeNumber(1, 100_000), 121)
    .option('--seed <number>', 'Set the random seed. The same seed gives the same campaign.', wholeNumber(0), 1)
    .option(
      '--stop-seconds <seconds>',
      'Let a van stay this long at each location. With 0, the demo runs as fast as it can.',
      wholeNumber(0, 3600),
      2,
    )
    .option('--out <folder>', 'Also write the results and the report to this folder.')
    .option(
      '--keep-open',
      'Serve the page after the last location, until you press Ctrl-C. This is the default in a terminal.',
    )
    .option('--no-keep-open', 'Exit after the last location.')
  addMonitorOptions(addSettingOptions(command)).action(async (options: DemoOptions) => {
    await (await import('../actions/demo.ts')).demo(options)
  })
}

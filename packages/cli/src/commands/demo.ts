import type { Command } from 'commander'
import type { DemoOptions } from '../actions/demo.ts'
import { addMonitorOptions } from '../monitor-options.ts'
import { addSettingOptions, wholeNumber } from '../options.ts'

export function registerDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('stream a simulated campaign of three vans through the stages, and show it live')
    .option('--locations <count>', 'stops in all', wholeNumber(1, 100_000), 121)
    .option('--seed <number>', 'the same seed gives the same campaign', wholeNumber(0), 1)
    .option('--stop-seconds <seconds>', "a van's time at each stop; 0 runs as fast as it can", wholeNumber(0, 3600), 2)
    .option('--out <folder>', 'also write the results and the report there')
    .option('--keep-open', 'go on serving the page after the last stop, until Ctrl-C (default on a terminal)')
    .option('--no-keep-open', 'exit after the last stop')
  addMonitorOptions(addSettingOptions(command)).action(async (options: DemoOptions) => {
    await (await import('../actions/demo.ts')).demo(options)
  })
}

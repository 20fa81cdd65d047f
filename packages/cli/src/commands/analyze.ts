import { availableParallelism } from 'node:os'
import { WorkerPool } from '@polarstream/local/worker-pool'
import type { Command } from 'commander'
import { addMonitorOptions, type MonitorOptions } from '../monitor-options.ts'
import { addSettingOptions, type SettingOptions, settingsFrom, wholeNumber } from '../options.ts'

interface AnalyzeOptions extends SettingOptions, MonitorOptions {
  out: string
  watch?: boolean
  workers: number
}

export function registerAnalyze(program: Command): void {
  const command = program
    .command('analyze')
    .description('turn the recordings of a campaign into paths, statistics and a report, with no servers')
    .argument('<campaign>', 'the campaign file, or its folder')
    .requiredOption('--out <folder>', 'where the results go')
    .option('--watch', 'keep following the folder, and serve the live page, until Ctrl-C')
    .option('--workers <count>', 'threads that read and reduce', wholeNumber(1, 1024), availableParallelism())
    .addHelpText(
      'after',
      '\nExit code: 0 if all went in, 2 if a location was left out as partial or failed, 1 if nothing could be done.',
    )
  addMonitorOptions(addSettingOptions(command)).action(async (campaign: string, options: AnalyzeOptions) => {
    const settings = settingsFrom(options)
    const pool = new WorkerPool(options.workers)
    try {
      if (options.watch) await (await import('../actions/watch.ts')).watch(campaign, settings, pool, options)
      else await (await import('../actions/analyze.ts')).analyze(campaign, settings, pool, options.out)
    } finally {
      await pool.close()
    }
  })
}

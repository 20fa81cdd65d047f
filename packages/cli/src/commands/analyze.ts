import { WorkerPool } from '@polarstream/local/worker-pool'
import type { Command } from 'commander'
import { exitCodesHelp } from '../exit-codes.ts'
import { addMonitorOptions, type MonitorOptions } from '../monitor-options.ts'
import { addSettingOptions, type SettingOptions, settingsFrom, workersOption } from '../options.ts'

interface AnalyzeOptions extends SettingOptions, MonitorOptions {
  out: string
  watch?: boolean
  workers: number
}

export function registerAnalyze(program: Command): void {
  const command = program
    .command('analyze')
    .description('Compute the paths, statistics and report of a campaign from its files. This needs no server.')
    .argument('<campaign>', 'The campaign file, or the folder that holds it.')
    .requiredOption('--out <folder>', 'Write the results to this folder.')
    .option('--watch', 'Analyse new files as they appear, and serve the live page, until you press Ctrl-C.')
    .addOption(workersOption())
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'Every location is counted or excluded.',
        1: 'An error stopped the analysis.',
        2: 'The results were written, but a partial or failed location was left out.',
      }),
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

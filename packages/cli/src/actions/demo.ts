import { once } from 'node:events'
import { LocalRun, WorkerPool } from '@polarstream/local'
import { startMonitor } from '@polarstream/monitor'
import { resultLine } from '@polarstream/results'
import { simulatedCampaign } from '@polarstream/simulator'
import { type MonitorOptions, monitorFrom } from '../monitor-options.ts'
import { type SettingOptions, settingsFrom, stopSignal } from '../options.ts'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { say } from '../terminal.ts'

export interface DemoOptions extends SettingOptions, MonitorOptions {
  locations: number
  seed: number
  stopSeconds: number
  out?: string
  keepOpen?: boolean
}

export async function demo(options: DemoOptions): Promise<void> {
  const { out, stopSeconds, keepOpen = process.stdout.isTTY } = options
  const settings = settingsFrom(options)
  if (out !== undefined) await prepareOutput(out)
  const locations = simulatedCampaign({ locations: options.locations, seed: options.seed })
  const vans = [...new Set(locations.map(({ take }) => take.vehicle))]
  const monitor = await startMonitor(monitorFrom(options))
  const pool = new WorkerPool(vans.length)
  const stop = stopSignal()
  const stopped = once(stop, 'abort')
  try {
    say(`A simulated campaign: ${locations.length} locations, ${vans.length} vans. Ctrl-C stops it.`)
    process.stdout.write(`Live page: ${monitor.url}\n\n`)
    const run = new LocalRun(pool, settings, monitor)
    const drive = async (van: string) => {
      for (const location of locations.filter(({ take }) => take.vehicle === van)) {
        const result = await run.process({ kind: 'simulated', location, stopSeconds })
        if (stop.aborted || !result) return
        process.stdout.write(resultLine(result))
      }
    }
    await Promise.race([Promise.all(vans.map(drive)), stopped])
    await pool.close()

    const set = run.resultSet(locations[0].take.campaign, [], [])
    if (!set) return
    if (out !== undefined) await writeOutput(out, set)
    process.stdout.write('\n')
    conclude(set, out)
    if (!keepOpen || stop.aborted) return
    say(`The page stays at ${monitor.url} until Ctrl-C.`)
    await stopped
  } finally {
    await Promise.all([pool.close(), monitor.close()])
  }
}

import { followCampaign } from '@polarstream/agent'
import type { Settings } from '@polarstream/core'
import { LocalRun, type WorkerPool } from '@polarstream/local'
import { WatchedCampaign } from '@polarstream/local/watched-campaign'
import { startMonitor } from '@polarstream/monitor'
import { resultLine } from '@polarstream/results'
import { type MonitorOptions, monitorFrom } from '../monitor-options.ts'
import { stopSignal } from '../options.ts'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { say, warn } from '../terminal.ts'

export async function watch(
  path: string,
  settings: Settings,
  pool: WorkerPool,
  options: MonitorOptions & { out: string },
): Promise<void> {
  await prepareOutput(options.out)
  const monitor = await startMonitor(monitorFrom(options))
  try {
    const printed = new Map<string, string>()
    const watched = new WatchedCampaign(new LocalRun(pool, settings, monitor), {
      onResult(result) {
        const line = resultLine(result)
        if (line !== printed.get(result.take.location)) process.stdout.write(line)
        printed.set(result.take.location, line)
      },
      async write(set) {
        await prepareOutput(options.out, set.inputs)
        await writeOutput(options.out, set)
      },
      warn,
    })
    const changes = followCampaign(path, {
      signal: stopSignal(),
      warn,
      onCampaign: (campaign) => {
        watched.campaign = campaign
      },
      again: async () => watched.reconcile(),
    })
    process.stdout.write(`Live page: ${monitor.url}\n`)
    say(`Following ${path} until Ctrl-C.`)
    for await (const { location, growing } of changes) watched.read(location, growing)
    const set = await watched.finish()
    if (set) conclude(set, options.out)
  } finally {
    await monitor.close()
  }
}

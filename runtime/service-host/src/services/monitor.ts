import { DeadLetterLog, followResults, TopicWatch } from '@polarstream/bus'
import { checkAccess } from '@polarstream/monitor/loopback'
import { limitHeapGrowth } from '@polarstream/results/files'
import { sinkNamed } from '@polarstream/topology'
import type { SinkService } from './service.ts'

const DEAD_LETTER_POLL_MS = 1000

export const monitorService: SinkService = {
  check: (config) => checkAccess(config.monitor()),
  async run(context, config, alone) {
    if (alone) limitHeapGrowth()
    const { startMonitor } = await import('@polarstream/monitor')
    const monitor = await startMonitor(config.monitor(), (warning) => context.log.warn({}, warning))
    const locations = new TopicWatch(context, 'locations')
    try {
      context.log.info({ url: monitor.url }, 'the live page is up')
      process.stdout.write(`Live page: ${monitor.url}\n`)
      const log = new DeadLetterLog(context)
      let refreshedMs = -Infinity
      const sink = {
        ...monitor,
        async flush() {
          if (performance.now() - refreshedMs < DEAD_LETTER_POLL_MS) return
          if (await log.refresh()) monitor.showDeadLetters([...log.letters.values()])
          refreshedMs = performance.now()
        },
      }
      await followResults(context, sinkNamed('monitor'), sink, (ms) => locations.pause(ms))
    } finally {
      await Promise.all([locations.close(), monitor.close()])
    }
  },
}

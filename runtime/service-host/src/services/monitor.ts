import { followResults } from '@polarstream/bus'
import { checkAccess } from '@polarstream/monitor/loopback'
import { sinkNamed } from '@polarstream/topology'
import type { SinkService } from './service.ts'

export const monitorService: SinkService = {
  check: (config) => checkAccess(config.monitor()),
  async run(context, config) {
    const { startMonitor } = await import('@polarstream/monitor')
    const monitor = await startMonitor(config.monitor())
    try {
      context.log.info({ url: monitor.url }, 'the live page is up')
      await followResults(context, sinkNamed('monitor'), monitor)
    } finally {
      await monitor.close()
    }
  },
}

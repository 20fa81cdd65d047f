import { checkAccess } from '@polarstream/monitor/loopback'
import { addMonitorOptions, type MonitorOptions, monitorFrom } from '../monitor-options.ts'
import type { Service } from './service.ts'

export const monitorService: Service = {
  name: 'monitor',
  summary: 'serves the live page',
  addOptions: addMonitorOptions,
  checkOptions: (options) => checkAccess(monitorFrom(options as MonitorOptions)),
  async run(context, options) {
    const { followResults } = await import('@polarstream/bus')
    const { startMonitor } = await import('@polarstream/monitor')
    const monitor = await startMonitor(monitorFrom(options as MonitorOptions))
    try {
      context.log.info({ url: monitor.url }, 'the live page is up')
      await followResults(context, monitor)
    } finally {
      await monitor.close()
    }
  },
}

import { runAggregator } from '@polarstream/bus'
import type { SinkService } from './service.ts'

export const aggregatorService: SinkService = {
  async run(context) {
    const { Aggregator } = await import('@polarstream/aggregator')
    await runAggregator(context, () => new Aggregator({ keepPictures: false }))
  },
}

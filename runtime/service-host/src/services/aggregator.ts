import { runAggregator } from '@polarstream/bus'
import { limitHeapGrowth, spooling } from '@polarstream/results/files'
import type { SinkService } from './service.ts'

export const aggregatorService: SinkService = {
  async run(context, _, alone) {
    if (alone) limitHeapGrowth()
    const { Aggregator } = await import('@polarstream/aggregator')
    const options = { keepPictures: false, ...spooling({ onFallback: (warning) => context.log.warn({}, warning) }) }
    await runAggregator(context, () => new Aggregator(options))
  },
}

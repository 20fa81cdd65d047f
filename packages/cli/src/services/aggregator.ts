import type { Service } from './service.ts'

export const aggregatorService: Service = {
  name: 'aggregator',
  summary: 'keeps the figures of each area up to date',
  async run(context) {
    const { runAggregator } = await import('@polarstream/bus')
    const { Aggregator } = await import('@polarstream/aggregator')
    await runAggregator(context, () => new Aggregator({ keepPictures: false }))
  },
}

import type { Service } from './service.ts'
import { addStageOptions } from './stage-options.ts'

/** For each partition. A duplicate of an older sweep is reduced again, and path extraction ignores it. */
const REMEMBERED_SWEEPS = 512

export const delayProfileService: Service = {
  name: 'delay-profile',
  summary: 'reduces raw snapshots to sweeps',
  addOptions: addStageOptions,
  async run(context, options, alone) {
    // V8 counts the samples that stream through against this stage's tiny heap, and would collect all of it every
    // 10 MB, for half of the CPU time. Not beside other stages, whose heaps grow with the campaigns.
    if (alone) (await import('node:v8')).setFlagsFromString('--heap-growing-percent=1000')
    const { DELAY_PROFILE_TOPICS, runStage } = await import('@polarstream/bus')
    const { delayProfileStage } = await import('@polarstream/delay-profile')
    await runStage(context, {
      ...DELAY_PROFILE_TOPICS,
      name: delayProfileStage.name,
      stageFor: async () => delayProfileStage,
      idleMs: options.idleSeconds * 1000,
      keepDone: REMEMBERED_SWEEPS,
    })
  },
}

import type { AnyStage } from '@polarstream/bus'
import { LIVE_ANALYSIS } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { settingsFrom } from '../options.ts'
import type { Service } from './service.ts'
import { addStageOptions } from './stage-options.ts'

export const pathExtractionService: Service = {
  name: 'path-extraction',
  summary: 'finds the paths of each location; takes --estimator and --set',
  addOptions: addStageOptions,
  checkOptions: settingsFrom,
  async run(context, options) {
    const { AnalysisRegistry, differingSettings, PATH_EXTRACTION_TOPICS, runStage } = await import('@polarstream/bus')
    const { pathExtractionStage } = await import('@polarstream/path-extraction')
    const wanted = defineAnalysis(LIVE_ANALYSIS, settingsFrom(options))
    const registry = new AnalysisRegistry(context)
    const stages = new Map<string, AnyStage>()

    /** A campaign keeps the live settings that it began with, whichever instance works on it. */
    async function stageFor(campaign: string): Promise<AnyStage> {
      if (!stages.has(campaign)) {
        const stored = await registry.claim(campaign, wanted)
        const kept = differingSettings(stored, wanted)
        if (kept.length > 0) {
          context.log.warn({ campaign, kept }, 'this campaign began with other settings and keeps them; use replay')
        }
        stages.set(campaign, pathExtractionStage({ ...wanted, settingsJson: stored.settingsJson }))
      }
      return stages.get(campaign) as AnyStage
    }

    await runStage(context, {
      ...PATH_EXTRACTION_TOPICS,
      name: 'path-extraction',
      stageFor,
      idleMs: options.idleSeconds * 1000,
      // A take can be revised at any time, and its result is then made again from the stored sweeps.
      keepDone: Infinity,
    })
  },
}

import { setFlagsFromString } from 'node:v8'
import { AnalysisRegistry, deletionsOf, differingSettings, type RunContext, runStage } from '@polarstream/bus'
import { keyOf, LIVE_ANALYSIS, resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { Analysis } from '@polarstream/schemas'
import type { AnyStage, Stage, StageFactory } from '@polarstream/topology'
import type { Service } from './service.ts'

/** A campaign keeps the live settings that it began with, whichever instance works on it. */
function stagesByCampaign(context: RunContext, create: StageFactory, wanted: Analysis) {
  const registry = new AnalysisRegistry(context)
  const stages = new Map<string, AnyStage>()
  return async (campaign: string): Promise<AnyStage> => {
    // A campaign that is sent again after its deletion gets new settings.
    const key = keyOf(campaign, (await deletionsOf(context).of(context, campaign)).length)
    if (!stages.has(key)) {
      const stored = await registry.claim(campaign, wanted)
      const kept = differingSettings(stored, wanted)
      if (kept.length > 0) {
        context.log.warn(
          { campaign, kept },
          'this campaign began with other settings and keeps them; use replay to analyse it with the new ones',
        )
      }
      stages.set(key, create({ ...wanted, settingsJson: stored.settingsJson }))
    }
    return stages.get(key) as AnyStage
  }
}

function oneStageForAll(create: StageFactory) {
  const stage = create(defineAnalysis(LIVE_ANALYSIS, resolveSettings()))
  return async () => stage
}

/** The service that runs a stage of the topology. */
export function stageService(stage: Stage): Service {
  return {
    name: stage.name,
    check: (config) => stage.usesSettings && config.settings(),
    async run(context, config, alone) {
      // V8 counts the raw samples that stream through against this stage's tiny heap. It would collect the whole heap
      // every 10 MB, which takes half of the CPU time. Other stages' heaps grow with the campaigns, so they keep the default.
      if (alone && stage.accepts.includes('Snapshot')) setFlagsFromString('--heap-growing-percent=1000')
      const create = await stage.load()
      const stageFor = stage.usesSettings
        ? stagesByCampaign(context, create, defineAnalysis(LIVE_ANALYSIS, config.settings()))
        : oneStageForAll(create)
      await runStage(context, { ...stage, stageFor, idleMs: config.idleMs })
    },
  }
}

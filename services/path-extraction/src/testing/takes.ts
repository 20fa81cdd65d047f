import { DirectRunner, resolveSettings, type Settings, type SweepSource, type TakeSource } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { reduceSweep } from '@polarstream/kernel'
import type { LocationResult, Message } from '@polarstream/schemas'
import { type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { pathExtractionStage } from '../stage.ts'

export type Input = Message<'Take' | 'Sweep'>

export function smallTakes(options: SimulationOptions = {}): TakeSource[] {
  return simulatedCampaign({ locations: 1, taps: 128, snapshots: 3, ...options }).map(simulateTake)
}

/** The same take, with each sweep's samples changed after they are read. */
export function altered(source: TakeSource, alter: (samples: Float32Array, sweep: SweepSource) => void): TakeSource {
  const sweeps = source.sweeps.map((sweep) => ({
    ...sweep,
    async read(into: Float32Array) {
      await sweep.read(into)
      alter(into, sweep)
    },
  }))
  return { ...source, sweeps }
}

export async function inputsOf({ take, sweeps }: TakeSource): Promise<Input[]> {
  const inputs: Input[] = [{ type: 'Take', body: take }]
  for (const sweep of sweeps) inputs.push({ type: 'Sweep', body: await reduceSweep(take, sweep) })
  return inputs
}

export function extraction(settings: Partial<Settings> = {}, options: { inMemory?: boolean } = {}) {
  const results: LocationResult[] = []
  const refusals: string[] = []
  const runner = new DirectRunner(pathExtractionStage(defineAnalysis('test', resolveSettings(settings)), options), {
    forward: (message) => void (message.type === 'LocationResult' && results.push(message.body)),
    refuse: (reason) => refusals.push(reason),
  })
  const push = async (inputs: Input[]) => {
    for (const input of inputs) await runner.push(input)
  }
  return { results, refusals, push, settle: () => runner.settle() }
}

export async function resultOf(source: TakeSource, settings: Partial<Settings> = {}): Promise<LocationResult> {
  const run = extraction(settings)
  await run.push(await inputsOf(source))
  await run.settle()
  return run.results[run.results.length - 1]
}

export { type SimulatedLocation, simulatedCampaign } from './campaign.ts'
export type { ModelErrors, SimulationOptions } from './options.ts'
export type { TruePath } from './scene.ts'
export { simulateTake } from './take.ts'

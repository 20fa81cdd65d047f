export { pathExtractionStage } from './stage.ts'
export type { TakeState } from './take-state.ts'

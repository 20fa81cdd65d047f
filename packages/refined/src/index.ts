export { canRefine, estimateRefined } from './estimate.ts'
export { statedPattern } from './pattern.ts'
export { type Pulse, startingPulse } from './pulse.ts'

export { BeamFocus } from './beam-focus.ts'
export { Beamformer } from './beamformer.ts'
export { type DelayProfiles, delayProfiles } from './delay-profiles.ts'
export { estimatePaper, sweepsByAzimuth } from './estimate.ts'

export { BeamFocus } from './beam-focus.ts'
export { Beamformer, ELEVATION_BINS } from './beamformer.ts'
export { type DelayProfiles, delayProfiles } from './delay-profiles.ts'
export { estimatePaper, sweepsByAzimuth } from './estimate.ts'

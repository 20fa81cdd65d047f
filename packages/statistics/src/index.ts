// Safe in a browser.
export { type AreaFigures, areaFigures } from './area-figures.ts'
export { AreaSamples } from './area-samples.ts'
export { cumulativePoints, distributionOf } from './distribution.ts'
export { pathLossDb } from './link-figures.ts'
export { figureNotes, locationFigures, takeFigures } from './location-figures.ts'
export { type MatchLimits, matchPaths, type PathPair } from './match-paths.ts'
export { modelCurve, modelFigures } from './model.ts'
export { freeSpaceLossDb } from './path-loss-fits.ts'
export { fittedPower } from './ppp-fit.ts'
export {
  type NetProfiles,
  netProfiles,
  profileFigures,
  quietTapsOf,
} from './profile-figures.ts'
export { cellSpreadsDeg, type Footprint, readingSpreadDeg, unlistedShare } from './profile-spreads.ts'
export * from './published.ts'
export { locationSample } from './sample.ts'
export { signalTaps } from './signal-taps.ts'
export { circularMoments, delayMoments } from './spreads.ts'
export * from './tr38901.ts'
export * from './views.ts'

// Generated from the .avsc files by `npm run generate`. Do not edit.

/** Statistics of one area under one analysis. Each replaces the one before. */
export interface AreaResult {
  /** What made this result. */
  analysis: Analysis
  /** Campaign id. */
  campaign: string
  /** Area id. */
  area: string
  /** True if any of its locations is simulated. */
  simulated: boolean
  /** Locations in the figures; 0 when all have been left out or have moved to another area. */
  locations: number
  /** Locations of the area that are partial, failed or excluded, and not in the figures. */
  leftOut: number
  /** Carrier frequency in Hz; null if unknown or mixed. */
  carrierHz: number | null
  /** Lowest XPD of the antennas in dB, which limits the XPR that can be seen. */
  xpdDb: number | null
  /** Profiles, fits and spreads. */
  views: AreaViews
  /** XPR for Tx V. */
  xprTxV: AreaXpr | null
  /** XPR for Tx H. */
  xprTxH: AreaXpr | null
  /** Per-path XPR of both Tx polarizations together: the counterpart of the XPR of 3GPP TR 38.901. */
  pooledPathXpr: CensoredXpr | null
  /** Paths per location. */
  pathCount: Distribution | null
  /** log10 of the delay spread in seconds, over locations. */
  lgDelaySpread: Distribution | null
  /** log10 of the azimuth spread in degrees. */
  lgAzimuthSpread: Distribution | null
  /** log10 of the elevation spread in degrees. */
  lgElevationSpread: Distribution | null
  /** Remarks, such as why a figure is empty. */
  notes: string[]
  /** One entry for each condition that has a location. */
  pathLoss: PathLossFits[]
  /** K factor in dB, over the locations that are not marked as NLOS. */
  kFactorDb: Distribution | null
  /** log10 of the azimuth spread of departure in degrees. */
  lgDepartureAzimuthSpread: Distribution | null
  /** log10 of the elevation spread of departure in degrees. */
  lgDepartureElevationSpread: Distribution | null
}

/** The four views. */
export interface AreaViews {
  /** Tx V view; null if a pair that it needs was not measured. */
  txV: AreaView | null
  /** Tx H view; null if a pair that it needs was not measured. */
  txH: AreaView | null
  /** Rx V view; null if a pair that it needs was not measured. */
  rxV: AreaView | null
  /** Rx H view; null if a pair that it needs was not measured. */
  rxH: AreaView | null
}

/** Statistics of one view. */
export interface AreaView {
  /** Polarization spread over locations, in degrees (Table 2, Fig. 7). */
  spreadDeg: Distribution
  /** Power polarization profile at 0, 0.1 ... 90 degrees, linear, with maximum 1 (Fig. 6). */
  ppp: number[]
  /** Least-squares fit. */
  fit: PppFit
  /** Closed forms for the fit. */
  model: ModelFigures | null
  /** The antenna XPD, in dB, whose leakage alone would give the fitted b. Null unless the antennas' leakage could explain b. */
  leakageXpdDb: number | null
}

/** A sample, in the unit of its field. A zero power makes a value infinite; only the median includes such values. */
export interface Distribution {
  /** Finite values. */
  count: number
  /** Infinite values, of either sign. */
  infinite: number
  /** Those of the infinite values that are negative. */
  minusInfinite: number
  /** Mean of the finite values. */
  mean: number
  /** Their sample standard deviation; null for one value. */
  sd: number | null
  /** Median of all values; infinite if half of them are. */
  median: number
  /** Interval of the mean; null where none is computed. */
  meanInterval: Interval | null
  /** The sorted finite values if there are at most 201, else 201 quantiles of them: entry i of n belongs to the probability (i + 0.5) / n. */
  quantiles: number[]
}

/** 95% bootstrap interval over locations, in the unit of its figure. */
export interface Interval {
  /** Lower end. */
  low: number
  /** Upper end. */
  high: number
}

/** a exp(-|theta - m| / b) + c (Eq. 8, Table 3). */
export interface PppFit {
  /** Height of the peak, linear. */
  a: number
  /** Decay in degrees; it means nothing if a is 0. */
  bDeg: number
  /** Floor, linear. */
  c: number
  /** Pearson correlation of profile and fit; null if either is flat. */
  r: number | null
  /** Interval of bDeg. */
  bInterval: Interval | null
  /** Interval of c. */
  cInterval: Interval | null
}

/** What the fit implies (section 5 of the paper, corrected). */
export interface ModelFigures {
  /** c / (a b), with b in radians; null if a is 0. */
  gamma: number | null
  /** Spread by Eq. 10, in degrees. */
  spreadDeg: number
  /** Co-polar over cross-polar power by Eq. 11, in dB. */
  xprDb: number
  /** The same without the approximation of Eq. 4, in dB. */
  exactXprDb: number
}

/** Cross-polarization ratios for one Tx polarization. */
export interface AreaXpr {
  /** Narrowband XPR over locations, in dB (Fig. 3). */
  narrowbandDb: Distribution | null
  /** Per-path XPR over all paths, in dB (Fig. 4). */
  pathDb: Distribution | null
  /** Share, 0 to 1, of paths whose cross-polar power is known only as a bound. */
  boundedShare: number
  /** Share, 0 to 1, of paths whose XPR is above the antennas' XPD minus 3 dB, where leakage is at least half of the cross-polar power; null if no XPD is given. */
  nearXpdShare: number | null
  /** Null if too few paths are unbounded. */
  censored: CensoredXpr | null
}

/** Normal distribution of per-path XPR, fitted by censored maximum likelihood. */
export interface CensoredXpr {
  /** Mean in dB. */
  meanDb: number
  /** Standard deviation in dB. */
  sigmaDb: number
  /** Interval of meanDb. */
  meanInterval: Interval | null
  /** Interval of sigmaDb. */
  sigmaInterval: Interval | null
}

/** Path loss against distance, for the locations of one condition. */
export interface PathLossFits {
  /** Null for the locations whose condition the campaign does not state. */
  lineOfSight: boolean | null
  /** Locations that have a path loss and a distance. */
  locations: number
  /** Smallest distance in metres. */
  nearestM: number
  /** Greatest distance in metres. */
  farthestM: number
  /** With the loss of free space at 1 m as the intercept; null without a carrier, or with one location. */
  closeIn: PathLossFit | null
  /** With a fitted intercept; null with fewer than three locations. */
  floatingIntercept: PathLossFit | null
}

/** Path loss in dB as intercept + 10 exponent log10(distance / 1 m) + shadowing. The intervals assume normally distributed shadowing. */
export interface PathLossFit {
  /** Loss at 1 m in dB. */
  interceptDb: number
  /** Null where the intercept is not fitted. */
  interceptInterval: Interval | null
  /** Path loss exponent. */
  exponent: number
  /** RMS of the residuals in dB. */
  shadowingDb: number
  /** Interval of exponent. */
  exponentInterval: Interval | null
  /** Interval of the standard deviation of the shadowing. */
  shadowingInterval: Interval | null
}

/** A message that a stage refused. The message itself stays in its topic. */
export interface DeadLetter {
  /** The stage that refused it. */
  stage: string
  /** Name of the analysis. */
  analysis: string
  /** Its topic. */
  topic: string
  /** Its partition. */
  partition: number
  /** Its offset, in decimal. */
  offset: string
  /** Campaign id, if it could be read. */
  campaign: string | null
  /** Location id, if it could be read. */
  location: string | null
  /** Error code. */
  code: string
  /** The cause, in plain words. */
  reason: string
  /** Size of the message in bytes. */
  sizeBytes: number
  /** Its first bytes, at most 1024. */
  head: Uint8Array
}

/** Tells the readers of results that an operator has deleted a campaign or an analysis. The results before it in its partition no longer count. Only `polarstream delete` writes it. */
export interface Deletion {
  /** Campaign id. */
  campaign: string
  /** The name of the analysis, or null for the whole campaign with its exclusions. */
  analysis: string | null
}

/** The decision of an operator to keep a location out of area figures, or to include it again. It applies to every take and analysis. */
export interface Exclusion {
  /** Campaign id. */
  campaign: string
  /** Location id, unique in its campaign. */
  location: string
  /** Counts the decisions on this location, from 1. The highest wins. */
  revision: number
  /** False includes the location again. */
  excluded: boolean
  /** Why, in plain words. */
  reason: string
}

/** A slice of an encoded message that is too large for one Kafka record. All slices go to the partition of the whole message. */
export interface Fragment {
  /** SHA-256 of the whole encoded message, in lower-case hex. */
  digest: string
  /** Position of this slice, from 0. */
  index: number
  /** Number of slices. */
  count: number
  /** Size of the whole message in bytes. */
  totalBytes: number
  /** The bytes of this slice. */
  slice: Uint8Array
}

/** Paths and figures of one take under one analysis. For one location, the result with the highest (take, revision of the take, snapshots) is the valid one. */
export interface LocationResult {
  /** What made this result. */
  analysis: Analysis
  /** The take as last described, without the paths of a path list. */
  take: Take
  /** How the take ended. */
  status: ResultStatus
  /** Number of sweeps that were analysed. */
  sweeps: number
  /** Number of snapshots that were analysed. */
  snapshots: number
  /** Why the status is not complete, in plain words. */
  problem: string | null
  /** The verdict; empty for a good stop. */
  findings: Finding[]
  /** Remarks that do not indicate a fault, such as why a figure is empty. */
  notes: string[]
  /** The paths, by delay, azimuth and elevation. */
  paths: Path[]
  /** Statistics of the location. */
  figures: LocationFigures
  /** Peak of the total delay profile over its noise level, in dB. */
  dynamicRangeDb: number | null
  /** Share, 0 to 1, of the power above the noise that the paths leave unexplained; refined estimator only. */
  unexplainedPowerShare: number | null
  /** Null for a path list or unreadable data. */
  pictures: Pictures | null
  /** Rises with each release that gives other results for the same data. Of two results from the same data, the higher one is valid. */
  computationVersion: number
  /** The diffuse power that the figures include. Null if they describe only the paths. */
  diffuse: DiffusePart | null
}

/** A named set of settings. */
export interface Analysis {
  /** Name of the analysis; live by default. */
  name: string
  /** Every setting, as a JSON object. */
  settingsJson: string
  /** Version of polarstream. */
  softwareVersion: string
}

/** complete: all sweeps have arrived. partial: sweeps are missing. failed: the data gives no paths. */
export type ResultStatus = 'complete' | 'partial' | 'failed'

/** A reason to doubt a measurement or its figures. */
export interface Finding {
  /** Kind of finding, such as clipping. */
  code: string
  /** What was seen and what to do, in plain words. */
  message: string
  /** Whether the crew or the analyst has to act. */
  kind: FindingKind
}

/** measurement: the stop should be measured again. figures: the recording is fine, but its figures need care. */
export type FindingKind = 'measurement' | 'figures'

/** Statistics of one location: of its paths and, where the result has one, its diffuse part. Null where undefined. A ratio with a zero power is infinite. */
export interface LocationFigures {
  /** Polarization spread about the fixed centre, in degrees. */
  spreadDeg: ViewAngles
  /** Power-weighted mean polarized angle (Eq. 3), in degrees. */
  meanAngleDeg: ViewAngles
  /** Narrowband XPR for Tx V (Eq. 6), in dB. */
  xprTxVDb: number | null
  /** Narrowband XPR for Tx H, in dB. */
  xprTxHDb: number | null
  /** Sum of all measured powers of all paths (Eq. 5) and of the diffuse part, linear. */
  totalPower: number | null
  /** RMS delay spread in ns. */
  delaySpreadNs: number | null
  /** Azimuth spread in degrees (3GPP TR 38.901, Annex A). */
  azimuthSpreadDeg: number | null
  /** Elevation spread in degrees, likewise. */
  elevationSpreadDeg: number | null
  /** Share, 0 to 1, of the power that is in no listed path; null for a path list. */
  diffuseShare: number | null
  /** RMS delay spread of the total delay profile minus its noise, in ns. It includes the width of the pulse. */
  profileDelaySpreadNs: number | null
  /** VV over VH power in the delay profiles minus their noise, in dB; null if one of them is below the noise. */
  profileXprTxVDb: number | null
  /** HH over HV power, likewise. */
  profileXprTxHDb: number | null
  /** The strongest path over all other power, in dB. */
  kFactorDb: number | null
  /** Co-polar path loss for an omnidirectional antenna, in dB. */
  pathLossDb: number | null
  /** Azimuth spread of departure in degrees, for a path list that has those angles. */
  departureAzimuthSpreadDeg: number | null
  /** Elevation spread of departure in degrees, likewise. */
  departureElevationSpreadDeg: number | null
}

/** An angle in each of the four views. */
export interface ViewAngles {
  /** Tx V view, in degrees; null if a pair that it needs was not measured. */
  txV: number | null
  /** Tx H view, in degrees; null if a pair that it needs was not measured. */
  txH: number | null
  /** Rx V view, in degrees; null if a pair that it needs was not measured. */
  rxV: number | null
  /** Rx H view, in degrees; null if a pair that it needs was not measured. */
  rxH: number | null
}

/** The profiles and spectra that a person needs to judge a location. Arrays are little-endian float32 in dB; -Infinity where there is no data. */
export interface Pictures {
  /** Noise level of the total profile, in dB. */
  noiseDb: number
  /** Noise level plus the noise margin, in dB. */
  noiseThresholdDb: number
  /** Highest peak minus the delay range, in dB. */
  rangeThresholdDb: number
  /** Taps of the clusters, ascending. */
  clusterTaps: number[]
  /** Tap at which azimuthDelayDb starts; it continues circularly. */
  firstTap: number
  /** Number of taps in one bin of azimuthDelayDb. The bin holds their maximum. */
  tapsPerBin: number
  /** Total delay profile, [tap]. */
  totalProfileDb: Uint8Array
  /** Power summed over polarization pairs, [azimuth][delay bin]. */
  azimuthDelayDb: Uint8Array
  /** Beam power summed over clusters and pairs, [azimuth][elevation -90 to 90 in steps of 1 degree]; empty with one element. */
  azimuthElevationDb: Uint8Array
  /** The azimuths in degrees of the rows of both pictures, where they are not those of the layout: the beams of a still array, or the distinct azimuths of a gimbal. */
  azimuthsDeg: number[] | null
}

/** The power that no resolved path holds (dense multipath), in the unit of the paths' powers. Each polarization pair is taken to fade independently (Rayleigh). */
export interface DiffusePart {
  /** Power for Tx V, Rx V, linear; null if that pair was not measured. */
  pVv: number | null
  /** Power for Tx V, Rx H, linear; null if that pair was not measured. */
  pVh: number | null
  /** Power for Tx H, Rx V, linear; null if that pair was not measured. */
  pHv: number | null
  /** Power for Tx H, Rx H, linear; null if that pair was not measured. */
  pHh: number | null
  /** Mean delay in ns. */
  delayNs: number
  /** RMS spread about that mean, in ns. */
  delaySpreadNs: number
  /** Circular mean of the azimuth, in degrees; null if the sounder does not measure it. */
  azimuthDeg: number | null
  /** Circular spread about that mean (3GPP TR 38.901, Annex A), in degrees. */
  azimuthSpreadDeg: number | null
  /** Circular mean of the elevation, in degrees; null if the sounder does not measure it. */
  elevationDeg: number | null
  /** Circular spread about that mean, in degrees. */
  elevationSpreadDeg: number | null
}

/** The sweeps of a take that have arrived. For one take, the message with the most sweeps is the valid one. */
export interface Progress {
  /** Name of the analysis. */
  analysis: string
  /** Campaign id. */
  campaign: string
  /** Location id, unique in its campaign. */
  location: string
  /** Attempt at this location, from 1. A higher take replaces a lower one. */
  take: number
  /** Area id. */
  area: string
  /** Vehicle id. */
  vehicle: string
  /** True if the data is simulated. */
  simulated: boolean
  /** Azimuths of a whole pass, in degrees. */
  azimuthsDeg: number[]
  /** The planned passes. */
  passes: PassProgress[]
  /** For a gimbal, the tilt in degrees of each entry of azimuthsDeg. */
  elevationsDeg: number[] | null
}

/** One pass. */
export interface PassProgress {
  /** Polarization of the transmit antenna. */
  txPol: Polarization
  /** For each azimuth, whether its sweep has arrived. */
  received: boolean[]
}

/** One impulse response from every port. */
export interface Snapshot {
  /** Campaign id. */
  campaign: string
  /** Location id, unique in its campaign. */
  location: string
  /** Attempt at this location, from 1. A higher take replaces a lower one. */
  take: number
  /** Polarization of the transmit antenna. */
  txPol: Polarization
  /** Rotator reading in degrees, clockwise seen from above. Matched to the take to 0.001 degree. */
  azimuthDeg: number
  /** Index in the sweep, from 0. */
  snapshot: number
  /** Number of snapshots in this sweep. The sweep is reduced when all have arrived. */
  snapshotCount: number
  /** Rx polarizations held. */
  rxPols: RxPolarizations
  /** Array elements per Rx polarization, in the order of elementPositionsM. In a vertical line, element 0 is the lowest. */
  elements: number
  /** Delay taps per port. */
  taps: number
  /** Type of the samples. */
  format: SampleFormat
  /** Factor from stored values to sample units. */
  scale: number
  /** Little-endian complex samples, [rxPol][element][tap]. */
  samples: Uint8Array
  /** Tilt of a gimbal in degrees above the horizon, matched to the take to 0.001 degree; null without a gimbal. */
  elevationDeg: number | null
  /** False for an array that is given by elementPositionsM. It decides how the sweep is reduced: see lagSums and snapshotModes of the Sweep message. */
  verticalLine: boolean
}

/** Vertical or horizontal. */
export type Polarization = 'V' | 'H'

/** The Rx polarizations that a sweep holds; VH is V, then H. */
export type RxPolarizations = 'V' | 'H' | 'VH'

/** complex64: float32 real, then imaginary. cint16: the same as int16. */
export type SampleFormat = 'complex64' | 'cint16'

/** All snapshots of one Tx polarization at one azimuth, reduced to what the estimators need. */
export interface Sweep {
  /** Campaign id. */
  campaign: string
  /** Location id, unique in its campaign. */
  location: string
  /** Attempt at this location, from 1. A higher take replaces a lower one. */
  take: number
  /** Polarization of the transmit antenna. */
  txPol: Polarization
  /** Rotator reading in degrees, clockwise seen from above. Matched to the take to 0.001 degree. */
  azimuthDeg: number
  /** Rx polarizations held. */
  rxPols: RxPolarizations
  /** Array elements per Rx polarization, in the order of elementPositionsM. In a vertical line, element 0 is the lowest. */
  elements: number
  /** Delay taps per port. */
  taps: number
  /** Number of snapshots that were reduced. If the same sweep is sent twice, the one with more snapshots is used. */
  snapshots: number
  /** Real or imaginary parts that were NaN or infinite. If above 0, the take fails and the arrays are zero. */
  nonFiniteSamples: number
  /** Factor from meanSnapshot to sample units; the factor for lagSums is its square. It keeps very small or large data within float32. */
  scale: number
  /** Mean |h|^2 over the strongest taps of a few snapshots, [rxPol][element], in squared sample units. */
  portPowers: number[]
  /** Largest real or imaginary part at the strongest taps, in sample units. */
  peakAmplitude: number
  /** Number of parts that equal peakAmplitude. A receiver that clips gives many. */
  samplesAtPeak: number
  /** Number of parts that are below peakAmplitude by at most 10%. */
  samplesNearPeak: number
  /** Largest |h| at the strongest taps, in sample units. */
  peakMagnitude: number
  /** Number of samples whose |h| equals peakMagnitude. A limiting amplifier gives many. */
  samplesAtPeakMagnitude: number
  /** Number of samples that are below peakMagnitude by at most 10%. */
  samplesNearPeakMagnitude: number
  /** Little-endian float32, [rxPol][2 elements - 1][tap]. With r(k) the mean over snapshots of the sum over m of h[m+k] conj(h[m]), the rows are r(0), Re r(1), Im r(1), Re r(2) and so on. */
  lagSums: Uint8Array
  /** Little-endian complex64, [rxPol][element][tap]: the mean of the snapshots after removing the common phase of each. Empty if left out; the refined estimator needs it. */
  meanSnapshot: Uint8Array
  /** Null for a single snapshot, or if it was not computed. The verdict then uses only meanSnapshot. */
  steadiness: Steadiness | null
  /** Tilt of a gimbal in degrees above the horizon, matched to the take to 0.001 degree; null without a gimbal. */
  elevationDeg: number | null
  /** Null for a vertical line. For other arrays, lagSums has only the row r(0), and this holds the ways in which the snapshots differ from their mean by more than noise: little-endian complex64, [mode][rxPol][element][tap], scaled as meanSnapshot. The mean power of a beam is the sum of its powers in meanSnapshot and in each mode, plus an even share of the rest of r(0). Empty for a still scene. */
  snapshotModes: Uint8Array | null
}

/** How the snapshots of a sweep differ from one another. */
export interface Steadiness {
  /** Standard deviation of the delay at which the snapshots start, in taps; null if too few of them are clearly above the noise. */
  startSpreadTaps: number | null
  /** How often the start moves by more than a tap and stays there, as it does when samples are lost. */
  startJumps: number
  /** Step of phase from each snapshot to the next at the strongest tap, in radians; null unless it is steady. */
  phaseStepRad: number | null
  /** Share, 0 to 1, of the power at quiet taps that is the same from one snapshot to the next. Noise gives 0. */
  floorRepeatShare: number
}

/** The description of one attempt at a location. An agent sends it before the samples, and again with a higher revision whenever it changes. */
export interface Take {
  /** Campaign id. */
  campaign: string
  /** Location id, unique in its campaign. */
  location: string
  /** Attempt at this location, from 1. A higher take replaces a lower one. */
  take: number
  /** Counts the versions of this message for one take, from 1. The highest wins, so no clock is needed. */
  revision: number
  /** Area id: the locations that share a base station. */
  area: string
  /** Vehicle id. */
  vehicle: string
  /** True if the data is simulated; every output then says so. */
  simulated: boolean
  /** Latitude in degrees north (WGS 84). */
  latDeg: number | null
  /** Longitude in degrees east (WGS 84). */
  lonDeg: number | null
  /** Compass bearing of rotator reading 0, in degrees clockwise from north. */
  headingDeg: number | null
  /** Set to keep the location out of area figures. An Exclusion message overrides it. */
  excludedReason: string | null
  /** Set when the agent could not read the data: the cause, in plain words. The take then ends as failed. */
  problem: string | null
  /** Remarks of the agent that belong with the results. */
  notes: string[]
  /** Null for a path list, or if the recording could not be read. */
  recording: Recording | null
  /** Number of sweeps sent, set when the agent has no more to send for now. When that many have arrived, an unfinished take is reported as partial immediately. Without this field, it is reported after an idle time. */
  sweepsSent: number | null
  /** In place of a recording. */
  pathList: PathList | null
  /** What the agent saw in the stored data that the impulse responses no longer show. It goes into the verdict. */
  fileFindings: FileFinding[]
  /** Straight distance from the base station, in metres. */
  distanceM: number | null
  /** Whether the base station is in sight; null if the campaign does not say. */
  lineOfSight: boolean | null
  /** Power in dB that a path without loss would have at the peak of the beam, in squared sample units. Path loss needs it. */
  systemGainDb: number | null
}

/** The sounder and the sweeps that a whole take has. */
export interface Recording {
  /** The instrument. */
  sounder: Sounder
  /** The sweeps to expect. */
  layout: Layout
}

/** The instrument. */
export interface Sounder {
  /** Carrier frequency in Hz. */
  carrierHz: number | null
  /** Taps per second of delay, in Hz. */
  sampleRateHz: number
  /** Chip rate in Hz; the sample rate if there is no oversampling. */
  chipRateHz: number
  /** Response of the sounder to one path; null if unknown. */
  pulse: Pulse | null
  /** Roll-off of a raised_cosine pulse, 0 to 1. */
  pulseRollOff: number | null
  /** Element spacing of a vertical line in wavelengths. More than one element needs this or elementPositionsM. */
  elementSpacingWavelengths: number | null
  /** Largest real or imaginary part that the receiver can record, in sample units. */
  fullScale: number | null
  /** Cross-polar discrimination of the Tx and Rx antennas together, in dB. */
  xpdDb: number | null
  /** Pattern by beamwidths. */
  antenna: Antenna | null
  /** Measured pattern; used in place of antenna. */
  pattern: MeasuredPattern | null
  /** True if the sounder records powers with no phase. The samples are then their square roots. */
  powerOnly: boolean
  /** Difference between the highest and the lowest receiver gain that was removed from the samples, in dB. The noise levels of the sweeps may differ by that much. */
  gainRangeDb: number
  /** [x, y, z] of each element in metres, in place of elementSpacingWavelengths; needs carrierHz. x points to azimuth 0, y to azimuth 270 and z up, and they turn and tilt with the antenna. A wave from the unit direction u leads by 2 pi u.p / wavelength at position p. */
  elementPositionsM: number[][] | null
  /** The azimuth in degrees that each element faces; null if all face azimuth 0. */
  elementAzimuthsDeg: number[] | null
  /** [x, y, z] of a direction on the side from which the paths come, for an array that cannot tell the two sides of a plane apart. */
  halfSpace: number[] | null
  /** Measured patterns of single ports or polarizations; used in place of antenna and pattern. Results leave them out. */
  portPatterns: PortPattern[]
}

/** triangle: one chip wide on either side. sinc: flat over the chip rate. raised_cosine: with pulseRollOff. hann: a Hann window over the chip rate. */
export type Pulse = 'triangle' | 'sinc' | 'raised_cosine' | 'hann'

/** Power gain of one Rx element in dB: max(-12 (azimuth offset / beamwidth)^2 - 12 (elevation / beamwidth)^2, floorDb). */
export interface Antenna {
  /** 3 dB beamwidth in azimuth, in degrees. */
  azimuthBeamwidthDeg: number
  /** 3 dB beamwidth in elevation, in degrees. */
  elevationBeamwidthDeg: number
  /** Lowest gain, in dB relative to the peak. */
  floorDb: number
}

/** Power gain of one Rx element on a grid. */
export interface MeasuredPattern {
  /** Ascending offsets (azimuth of the wave minus rotator reading) in degrees, within -180 to 180. */
  azimuthsDeg: number[]
  /** Ascending elevations in degrees; one entry for an azimuth cut alone. */
  elevationsDeg: number[]
  /** Gains in dB relative to the peak, [azimuth][elevation]. */
  gainsDb: number[]
}

/** The complex response of a port to a V and to an H wave, on a grid of directions. Amplitudes are relative to the highest of all ports, and phases refer to the element's own position. */
export interface PortPattern {
  /** The Rx polarization of the port; null for both, and then toV is the co-polar and toH the cross-polar response. */
  rxPol: PortPolarization | null
  /** The element; null for every element that has no pattern of its own. */
  element: number | null
  /** Ascending azimuths in degrees within -180 to 180, clockwise from where the element faces. */
  azimuthsDeg: number[]
  /** Ascending elevations in degrees; one entry for an azimuth cut alone. */
  elevationsDeg: number[]
  /** Response to a V wave, [azimuth][elevation][re, im]; empty for none. */
  toV: number[]
  /** Response to an H wave, likewise. */
  toH: number[]
}

/** The name of a port: vertical or horizontal. */
export type PortPolarization = 'V' | 'H'

/** The sweeps of a whole take: one per azimuth in each pass. */
export interface Layout {
  /** One or two passes, V before H. */
  passes: Pass[]
  /** Rotator readings in degrees, in clockwise order: neighbours in the list are neighbours in space. */
  azimuthsDeg: number[]
  /** True if the last azimuth is a neighbour of the first; false for a sector scan. */
  fullCircle: boolean
  /** Number of snapshots in a complete sweep. */
  snapshots: number
  /** Array elements per Rx polarization. */
  elements: number
  /** Delay taps per port. */
  taps: number
  /** For a gimbal, the tilt in degrees of each entry of azimuthsDeg. The two lists then name every pointing, row by row from the lowest tilt, and azimuths repeat. */
  elevationsDeg: number[] | null
}

/** One turn of the rotator with one Tx antenna. */
export interface Pass {
  /** Polarization of the transmit antenna. */
  txPol: Polarization
  /** Rx polarizations recorded in this pass. */
  rxPols: RxPolarizations
}

/** Paths from another program. Only the statistics are computed for them. */
export interface PathList {
  /** Carrier frequency in Hz. */
  carrierHz: number | null
  /** The paths. */
  paths: Path[]
  /** The setting polarizedAngle with which polarstream wrote these paths; null for another tool's. */
  polarizedAngle: string | null
}

/** One propagation path. Powers are linear, Tx polarization first, in squared sample units; null where the pair was not measured. */
export interface Path {
  /** Delay in ns; null if a path list gives none. */
  delayNs: number | null
  /** Azimuth of arrival in degrees as the rotator reads it; null if unknown. */
  azimuthDeg: number | null
  /** Elevation of arrival in degrees above the horizon; null with one element. */
  elevationDeg: number | null
  /** Power, Tx V to Rx V. */
  pVv: number | null
  /** Power, Tx V to Rx H. */
  pVh: number | null
  /** Power, Tx H to Rx V. */
  pHv: number | null
  /** Power, Tx H to Rx H. */
  pHh: number | null
  /** The linear upper bound of pVh, set if pVh is below the noise. */
  pVhBound: number | null
  /** The same for pHv. */
  pHvBound: number | null
  /** Azimuth of departure in degrees, clockwise; null if unknown. */
  departureAzimuthDeg: number | null
  /** Elevation of departure in degrees above the horizon; null if unknown. */
  departureElevationDeg: number | null
}

/** A sign that the files are not as the campaign file describes them. */
export interface FileFinding {
  /** Kind of finding, such as frequency-order. */
  code: string
  /** What was seen and which key corrects it, in plain words. */
  message: string
}

/** The fields of the record T that were added after it was first released. */
export type AddedKeys<T> =
  | (T extends AreaResult ? 'pathLoss' | 'kFactorDb' | 'lgDepartureAzimuthSpread' | 'lgDepartureElevationSpread' : never)
  | (T extends AreaView ? 'leakageXpdDb' : never)
  | (T extends LocationResult ? 'computationVersion' | 'diffuse' : never)
  | (T extends Finding ? 'kind' : never)
  | (T extends LocationFigures ? 'diffuseShare' | 'profileDelaySpreadNs' | 'profileXprTxVDb' | 'profileXprTxHDb' | 'kFactorDb' | 'pathLossDb' | 'departureAzimuthSpreadDeg' | 'departureElevationSpreadDeg' : never)
  | (T extends Pictures ? 'azimuthsDeg' : never)
  | (T extends Progress ? 'elevationsDeg' : never)
  | (T extends Snapshot ? 'elevationDeg' | 'verticalLine' : never)
  | (T extends Sweep ? 'steadiness' | 'elevationDeg' | 'snapshotModes' : never)
  | (T extends Take ? 'fileFindings' | 'distanceM' | 'lineOfSight' | 'systemGainDb' : never)
  | (T extends Sounder ? 'powerOnly' | 'gainRangeDb' | 'elementPositionsM' | 'elementAzimuthsDeg' | 'halfSpace' | 'portPatterns' : never)
  | (T extends Layout ? 'elevationsDeg' : never)
  | (T extends PathList ? 'polarizedAngle' : never)
  | (T extends Path ? 'departureAzimuthDeg' | 'departureElevationDeg' : never)

/** Every message, by the name of its schema. */
export interface MessageBodies {
  AreaResult: AreaResult
  DeadLetter: DeadLetter
  Deletion: Deletion
  Exclusion: Exclusion
  Fragment: Fragment
  LocationResult: LocationResult
  Progress: Progress
  Snapshot: Snapshot
  Sweep: Sweep
  Take: Take
}

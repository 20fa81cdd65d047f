// What the .avsc files cannot say: ranges, and sizes that must agree.
import type { Layout, Path, PortPattern, Snapshot, Sounder, Sweep, Take } from './generated/types.ts'
import { LIMITS, type Message, MessageError } from './message.ts'
import { directionKey, pointingsOf } from './sweep-id.ts'

function must(holds: boolean, complaint: string): void {
  if (!holds) throw new MessageError('MESSAGE_MALFORMED', complaint)
}

function count(name: string, value: number, limit = 2 ** 31 - 1, least = 1): void {
  must(Number.isInteger(value) && value >= least, `${name} is ${value}; it must be a whole number from ${least}`)
  if (value > limit) throw new MessageError('MESSAGE_OVERSIZED', `${name} is ${value}; the limit is ${limit}`)
}

function ids(named: Record<string, string>): void {
  for (const [name, id] of Object.entries(named)) {
    must(id.length > 0 && id.length <= LIMITS.idChars, `${name} must have 1 to ${LIMITS.idChars} characters`)
  }
}

function numbers(named: Record<string, number | null>, test: (value: number) => boolean, wanted: string): void {
  for (const [name, value] of Object.entries(named)) {
    must(value === null || (Number.isFinite(value) && test(value)), `${name} is ${value}; it must be ${wanted}`)
  }
}
const finite = (named: Record<string, number | null>) => numbers(named, () => true, 'finite')
const positive = (named: Record<string, number | null>) => numbers(named, (value) => value > 0, 'above 0')
const tilt = (named: Record<string, number | null>) => numbers(named, (value) => Math.abs(value) <= 90, '-90 to 90')
const ascending = (values: number[]) => values.every((v, i) => Number.isFinite(v) && (i === 0 || v > values[i - 1]))
const isVector = (parts: number[]) => parts.length === 3 && parts.every(Number.isFinite)

function size(name: string, bytes: Uint8Array, expectedBytes: number): void {
  must(bytes.length === expectedBytes, `${name} has ${bytes.length} bytes, but its shape needs ${expectedBytes}`)
}

/** Returns the complex samples of one snapshot. */
function sweepShape(body: Snapshot | Sweep): number {
  const { campaign, location, take, azimuthDeg, elevationDeg, scale, rxPols, elements, taps } = body
  ids({ campaign, location })
  count('take', take)
  finite({ azimuthDeg })
  tilt({ elevationDeg })
  positive({ scale })
  count('elements', elements, LIMITS.elements)
  count('taps', taps, LIMITS.taps)
  return rxPols.length * elements * taps
}

function validateSnapshot(snapshot: Snapshot): void {
  const samples = sweepShape(snapshot)
  count('snapshotCount', snapshot.snapshotCount, LIMITS.snapshots)
  count('snapshot', snapshot.snapshot, LIMITS.snapshots, 0)
  must(snapshot.snapshot < snapshot.snapshotCount, `snapshot ${snapshot.snapshot} is not under snapshotCount`)
  count('the size of its sweep in bytes', snapshot.snapshotCount * samples * 8, LIMITS.sweepBytes)
  size('samples', snapshot.samples, samples * (snapshot.format === 'cint16' ? 4 : 8))
}

function validateSweep(sweep: Sweep): void {
  const samples = sweepShape(sweep)
  count('snapshots', sweep.snapshots, LIMITS.snapshots)
  must(sweep.portPowers.length === samples / sweep.taps, 'portPowers must have one entry per port')
  const { snapshotModes } = sweep
  size('lagSums', sweep.lagSums, sweep.rxPols.length * (snapshotModes ? 1 : 2 * sweep.elements - 1) * sweep.taps * 4)
  if (snapshotModes) size('snapshotModes', snapshotModes, Math.ceil(snapshotModes.length / (samples * 8)) * samples * 8)
  if (sweep.meanSnapshot.length > 0) size('meanSnapshot', sweep.meanSnapshot, samples * 8)
}

function validatePortPattern({ element, azimuthsDeg, elevationsDeg, toV, toH }: PortPattern, elements: number): void {
  must(
    element === null || (element >= 0 && element < elements),
    `portPatterns names the element ${element} of ${elements}`,
  )
  must(ascending(azimuthsDeg) && ascending(elevationsDeg), 'the angles of portPatterns must ascend')
  const parts = 2 * azimuthsDeg.length * elevationsDeg.length
  const fits = [toV, toH].every((table) => [0, parts].includes(table.length) && table.every(Number.isFinite))
  must(
    fits && toV.length + toH.length > 0,
    'toV and toH of portPatterns need one finite [re, im] per azimuth and elevation',
  )
}

function validateArray(sounder: Sounder, elements: number): void {
  const { elementSpacingWavelengths, elementPositionsM, elementAzimuthsDeg, halfSpace, portPatterns } = sounder
  if (elementPositionsM) {
    must(elementSpacingWavelengths === null, 'give elementSpacingWavelengths or elementPositionsM, not both')
    must(sounder.carrierHz !== null, 'elementPositionsM needs carrierHz')
    const fits = elementPositionsM.length === elements && elementPositionsM.every(isVector)
    must(fits, `elementPositionsM needs a finite [x, y, z] for each of the ${elements} elements`)
  } else
    must(
      elements === 1 || elementSpacingWavelengths !== null,
      'an array needs elementSpacingWavelengths or elementPositionsM',
    )
  const facesFit =
    !elementAzimuthsDeg || (elementAzimuthsDeg.length === elements && elementAzimuthsDeg.every(Number.isFinite))
  must(facesFit, `elementAzimuthsDeg needs a finite azimuth for each of the ${elements} elements`)
  must(!halfSpace || (isVector(halfSpace) && halfSpace.some(Boolean)), 'halfSpace must be a direction [x, y, z]')
  for (const pattern of portPatterns) validatePortPattern(pattern, elements)
  const values = portPatterns.reduce((sum, { toV, toH }) => sum + (toV.length + toH.length) / 2, 0)
  count('the number of values in portPatterns', values, LIMITS.patternValues, 0)
}

function validateSounder(sounder: Sounder, elements: number): void {
  const { carrierHz, sampleRateHz, chipRateHz, elementSpacingWavelengths, fullScale, xpdDb, antenna, pattern } = sounder
  positive({ carrierHz, sampleRateHz, chipRateHz, elementSpacingWavelengths, fullScale })
  finite({ xpdDb })
  numbers({ pulseRollOff: sounder.pulseRollOff }, (value) => value >= 0 && value <= 1, '0 to 1')
  validateArray(sounder, elements)
  if (antenna) {
    const { floorDb, ...beamwidths } = antenna
    positive(beamwidths)
    finite({ floorDb })
  }
  if (pattern) {
    const { azimuthsDeg, elevationsDeg, gainsDb } = pattern
    must(ascending(azimuthsDeg) && ascending(elevationsDeg), "the pattern's angles must ascend")
    const filled = gainsDb.length > 0 && gainsDb.length === azimuthsDeg.length * elevationsDeg.length
    must(filled && gainsDb.every(Number.isFinite), 'the pattern needs one finite gain per azimuth and elevation')
  }
}

function validateLayout(layout: Layout): void {
  const { passes, azimuthsDeg, elevationsDeg, snapshots, elements, taps } = layout
  must(['V', 'H', 'VH'].includes(passes.map((pass) => pass.txPol).join('')), 'passes must be V, H, or V then H')
  count('the number of azimuths', azimuthsDeg.length, LIMITS.azimuths)
  must(azimuthsDeg.every(Number.isFinite), 'azimuthsDeg must be finite')
  must(
    !elevationsDeg || elevationsDeg.length === azimuthsDeg.length,
    'elevationsDeg needs a tilt for each entry of azimuthsDeg',
  )
  for (const deg of elevationsDeg ?? []) tilt({ 'an entry of elevationsDeg': deg })
  must(
    new Set(pointingsOf(layout).map(directionKey)).size === azimuthsDeg.length,
    'azimuthsDeg lists one direction twice',
  )
  count('snapshots', snapshots, LIMITS.snapshots)
  count('elements', elements, LIMITS.elements)
  count('taps', taps, LIMITS.taps)
}

function validatePath(path: Path): void {
  const { delayNs, azimuthDeg, elevationDeg, departureAzimuthDeg, departureElevationDeg, ...powers } = path
  finite({ delayNs, azimuthDeg, elevationDeg, departureAzimuthDeg, departureElevationDeg })
  numbers(powers, (value) => value >= 0, 'at least 0')
}

function validateTake(take: Take): void {
  const { campaign, location, area, vehicle, latDeg, lonDeg, headingDeg, recording, pathList } = take
  ids({ campaign, location, area, vehicle })
  count('take', take.take)
  count('revision', take.revision)
  finite({ latDeg, lonDeg, headingDeg, systemGainDb: take.systemGainDb })
  positive({ distanceM: take.distanceM })
  must(!(recording && pathList), 'a take has a recording or a pathList, not both')
  must(Boolean(recording ?? pathList ?? take.problem), 'a take needs a recording, a pathList or a problem')
  if (recording) {
    validateLayout(recording.layout)
    validateSounder(recording.sounder, recording.layout.elements)
  }
  pathList?.paths.forEach(validatePath)
}

/** Throws a MessageError if a message contradicts itself or passes a limit. */
export function validateMessage({ type, body }: Message): void {
  if (type === 'Snapshot') validateSnapshot(body)
  else if (type === 'Sweep') validateSweep(body)
  else if (type === 'Take') validateTake(body)
  else if (type === 'LocationResult') {
    validateTake(body.take)
    body.paths.forEach(validatePath)
  } else if (type === 'Exclusion') {
    ids({ campaign: body.campaign, location: body.location })
    count('revision', body.revision)
  } else if (type === 'Fragment') {
    count('totalBytes', body.totalBytes, LIMITS.messageBytes)
    count('count', body.count, 4096)
    must(body.index >= 0 && body.index < body.count, `index ${body.index} is not within count ${body.count}`)
    must(body.slice.length <= body.totalBytes, 'slice is longer than totalBytes')
    must(/^[0-9a-f]{64}$/.test(body.digest), 'digest must be a SHA-256 in lower-case hex')
  }
}

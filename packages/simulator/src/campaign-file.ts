import { Scan } from '@polarstream/array'
import { stringify as csvText } from 'csv-stringify/sync'
import { Document, isMap, isSeq } from 'yaml'
import type { SimulatedLocation } from './campaign.ts'

/** The first line of a campaign file that we wrote, and so may write over. */
export const MARK = '# Simulated by polarstream simulate. Nothing here was measured.'

export const dataFileOf = ({ take }: SimulatedLocation): string => `${take.location}.npy`

/** All locations share the first one's sounder, whose azimuths are even steps round the circle. */
export function campaignYaml(locations: SimulatedLocation[]): string {
  const { campaign, recording } = locations[0].take
  // The first two follow from the keys of `data`, and no port has a pattern of its own.
  const { powerOnly, gainRangeDb: _gainRangeDb, portPatterns: _portPatterns, ...sounder } = recording.sounder
  const stated = Object.entries(sounder).filter(([, value]) => value !== null)
  const { azimuthsDeg, elevationsDeg, tilts } = new Scan(recording.layout)
  const document = new Document({
    campaign,
    simulated: true,
    sounder: {
      ...Object.fromEntries(stated),
      azimuthStepDeg: 360 / azimuthsDeg.length,
      ...(tilts && { elevationsDeg }),
    },
    data: {
      axes: ['txPol', ...(tilts ? ['elevation'] : []), 'azimuth', 'snapshot', 'rxPol', 'element', 'tap'],
      ...(powerOnly && { values: 'power' }),
    },
    locations: locations.map((location) => {
      const { location: id, area, vehicle, latDeg, lonDeg, headingDeg } = location.take
      return { id, area, vehicle, lat: latDeg, lon: lonDeg, heading: headingDeg, file: dataFileOf(location) }
    }),
  })
  const lists = ['elementPositionsM', 'elementAzimuthsDeg', 'halfSpace', 'elevationsDeg'].map((key) => ['sounder', key])
  for (const path of [['data', 'axes'], ...lists, ...locations.map((_, index) => ['locations', index])]) {
    const node = document.getIn(path)
    if (isMap(node) || isSeq(node)) node.flow = true
  }
  return `${MARK}\n${document.toString({ lineWidth: 0 })}`
}

export function truePathsCsv(locations: SimulatedLocation[]): string {
  const rows = locations.flatMap(({ take, truePaths }) =>
    truePaths.map(({ delayNs, azimuthDeg, elevationDeg, pVv, pVh, pHv, pHh }) => [
      take.location,
      ...[delayNs, azimuthDeg, elevationDeg, pVv, pVh, pHv, pHh].map((value) => Number(value.toPrecision(9))),
    ]),
  )
  return csvText([['location', 'delay_ns', 'azimuth_deg', 'elevation_deg', 'p_vv', 'p_vh', 'p_hv', 'p_hh'], ...rows])
}

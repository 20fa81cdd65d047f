// The path lists of write_path_lists.py, the same paths as two ray tracers write them in text, and what all must give.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { validateMessage } from '@polarstream/schemas'
import { expect } from 'vitest'
import { runPython } from '../../../../test/support/python.ts'
import type { CampaignLocation } from '../location.ts'
import { folderWith } from './campaign-folder.ts'

const RECEIVERS = [0, 1, 2, 3].map((rx) =>
  [0, 1, 2].slice(rx).map((_, path) => ({
    delayS: (100 * (path + 1) + rx) * 1e-9,
    azimuth: 30 * (path + 1),
    zenith: 80 + path,
    db: -60 - 10 * path,
  })),
)

function inSiteText(withPhase: boolean): string {
  const receivers = RECEIVERS.flatMap((paths, rx) => [
    `${rx + 1} ${paths.length}`,
    ...(paths.length > 0 ? ['-59.5 0.1E-06 0.1E-07'] : []),
    ...paths.flatMap(({ db, delayS, zenith, azimuth }, path) => [
      [path + 1, path, db, withPhase ? 45 : [], delayS, zenith, azimuth, 95, 200].flat().join('  '),
      `Tx-${'R-'.repeat(path)}Rx`,
      ...Array.from({ length: path + 2 }, () => '1.0 2.0 3.0'),
    ]),
  ])
  const header = withPhase
    ? ['# <Transmitter Set: Tx: 1 mast - Point 1>', '# <number of receiver points>']
    : ['# Receiver Set: route']
  return [...header, RECEIVERS.length, ...receivers, ''].join('\r\n')
}

/** The receivers are the time steps of one link. */
function qdTexts(): [json: string, text: string] {
  const steps = (pick: (path: (typeof RECEIVERS)[0][0]) => number) => RECEIVERS.map((paths) => paths.map(pick))
  const lists = {
    Delay: steps(({ delayS }) => delayS),
    Gain: steps(({ db }) => db),
    Phase: steps(() => 0),
    AODEL: steps(() => 95),
    AODAZ: steps(() => 200),
    AOAEL: steps(({ zenith }) => zenith),
    AOAAZ: steps(({ azimuth }) => azimuth),
  }
  const lines = RECEIVERS.flatMap(({ length }, step) => [
    length,
    ...(length > 0 ? Object.values(lists).map((list) => list[step].join()) : []),
  ])
  // MATLAB writes a list of one number without its brackets.
  const json = JSON.stringify({ TX: 0, RX: 1, PAA_TX: 0, PAA_RX: 0, ...lists }).replace(/\[([^[\],]+)\]/g, '$1')
  return [`${json}\n`, `${lines.join('\n')}\n`]
}

export function pathListFolder(): string {
  const [json, text] = qdTexts()
  const folder = folderWith({ 'old.paths.p2m': inSiteText(false), 'new.txt': inSiteText(true), 'qdOutput.json': json })
  writeFileSync(join(folder, 'Tx0Rx1.txt'), text)
  writeFileSync(join(folder, 'formatted.json'), JSON.stringify([JSON.parse(json)], null, 2))
  runPython([fileURLToPath(new URL('write_path_lists.py', import.meta.url)), folder])
  return folder
}

/** A location that no path reaches may be left out of a file, or be there and fail. */
export function expectTracedPaths(locations: CampaignLocation[], { crossPolar = false, elevations = true } = {}): void {
  for (const { take } of locations) validateMessage({ type: 'Take', body: take })
  const near = (value: number) => expect.closeTo(value, 5)
  const toDb = (power: number | null) => (power === null ? null : 10 * Math.log10(power))
  const found = locations.map(({ take }) =>
    (take.pathList?.paths ?? []).map((path) => [
      path.delayNs,
      path.azimuthDeg,
      path.elevationDeg,
      toDb(path.pVv),
      toDb(path.pVh),
    ]),
  )
  const wanted = RECEIVERS.map((paths) =>
    paths.map(({ delayS, azimuth, zenith, db }) => [
      near(delayS * 1e9),
      near(360 - azimuth),
      elevations ? near(90 - zenith) : null,
      near(db),
      crossPolar ? near(db - 20) : null,
    ]),
  )
  expect(found).toEqual(wanted.slice(0, Math.max(3, found.length)))
  if (locations[3]) expect(locations[3].take.problem).toMatch(/no path reaches this location/)
}

import { expect } from 'vitest'
import { GOLDEN, readCsv, readJson } from './cli.ts'

const POWERS = ['p_vv', 'p_vh', 'p_hv', 'p_hh']

function expectWithin(what: string, actual: unknown, expected: unknown, tolerance: number): void {
  // Number('') and Number(null) are 0, which must not pass for a figure.
  expect(
    actual === '' || actual === null ? NaN : Math.abs(Number(actual) - Number(expected)),
    what,
  ).toBeLessThanOrEqual(tolerance)
}

/** The same paths at the same delays and angles, with powers within 1e-4 of each path's total. */
export function expectSamePaths(actual: Record<string, string>[], expected: Record<string, string>[]): void {
  const place = (row: Record<string, string>) =>
    [
      row.location,
      ...['delay_ns', 'azimuth_deg', 'elevation_deg'].map((name) => row[name] && Number(row[name]).toFixed(2)),
    ].join()
  expect(actual.map(place).sort()).toEqual(expected.map(place).sort())
  const byPlace = new Map(actual.map((row) => [place(row), row]))
  for (const row of expected) {
    const total = POWERS.reduce((sum, name) => sum + Number(row[name]), 0)
    for (const name of POWERS)
      expectWithin(`${place(row)} ${name}`, byPlace.get(place(row))?.[name], row[name], 1e-4 * total)
  }
}

/** Checks a result folder against the golden campaign's expected values, which come from NumPy. */
export function expectGoldenResults(folder: string): void {
  expectSamePaths(readCsv(folder, 'paths.csv'), readCsv(GOLDEN, 'expected-paths.csv'))

  const locations = readCsv(folder, 'locations.csv')
  const expectedLocations = readCsv(GOLDEN, 'expected-locations.csv')
  expect(locations.map((row) => row.location)).toEqual(expectedLocations.map((row) => row.location))
  for (const [index, { location, ...figures }] of expectedLocations.entries()) {
    for (const [name, value] of Object.entries(figures))
      expectWithin(`${location} ${name}`, locations[index][name], value, 0.01)
  }

  const { north } = readJson(folder, 'areas.json')
  const expectedNorth = readJson(GOLDEN, 'expected-areas.json').north
  expect(north.locations).toBe(expectedNorth.locations)
  for (const name of Object.keys(expectedNorth.views)) {
    const [view, expected] = [north.views[name], expectedNorth.views[name]]
    for (const key of ['spreadMeanDeg', 'spreadSdDeg']) expectWithin(`${name} ${key}`, view[key], expected[key], 0.01)
    for (const key of ['a', 'bDeg', 'c', 'r']) {
      expectWithin(`${name} fit ${key}`, view.fit[key], expected.fit[key], 0.01 * expected.fit[key])
    }
    expect(view.ppp).toHaveLength(901)
    for (const [at, value] of expected.ppp.entries()) expectWithin(`${name} PPP ${at}`, view.ppp[at], value, 1e-3)
  }
}

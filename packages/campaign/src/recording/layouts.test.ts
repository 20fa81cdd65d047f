import fc from 'fast-check'
import { expect, test } from 'vitest'
import { type Files, indicesOf, npy, npyOf, openOne } from '../testing/campaign-folder.ts'

const SIZES = { txPol: 2, azimuth: 3, snapshot: 2, rxPol: 2, element: 3, tap: 4 }
type Name = keyof typeof SIZES
const NAMES = Object.keys(SIZES) as Name[]

/** Each sample spells out where it belongs. */
const sampleAt = (index: number[]) => [Number(index.join('')), -1 - Number(index.join(''))]

function expectEverySampleInPlace({ sweeps, held }: Awaited<ReturnType<typeof openOne>>) {
  expect(held.toSorted()).toEqual(['H0', 'H120', 'H240', 'V0', 'V120', 'V240'])
  for (const { txPol, azimuthDeg, samples } of sweeps) {
    const outer = ['VH'.indexOf(txPol), azimuthDeg / 120]
    expect([...samples]).toEqual(indicesOf([2, 2, 3, 4]).flatMap((index) => sampleAt([...outer, ...index])))
  }
}

test('no order of axes, split into files or reversal puts a sample in the wrong place', async () => {
  const layouts = fc.record({
    order: fc.shuffledSubarray(NAMES, { minLength: NAMES.length }),
    named: fc.subarray(NAMES.slice(0, -1), { maxLength: 4 }),
    reversed: fc.subarray(NAMES.filter((name) => name !== 'tap' && name !== 'snapshot')),
    iq: fc.boolean(),
  })
  const property = fc.asyncProperty(layouts, async ({ order, named, reversed, iq }) => {
    const axes = order.filter((name) => !named.includes(name))
    const flipped = (name: Name) => reversed.includes(name) && (name === 'element' || !named.includes(name))
    const files: Files = {}
    for (const outer of indicesOf(named.map((name) => SIZES[name]))) {
      // 9 and 10 would swap if names were sorted as text.
      const labels = named.map((name, at) =>
        name.endsWith('Pol') ? 'VH'[outer[at]] : name === 'azimuth' ? 120 * outer[at] : 9 + outer[at],
      )
      const shape = axes.map((name) => SIZES[name])
      const parts = indicesOf(shape).flatMap((inner) => {
        const stored = (name: Name) => inner[axes.indexOf(name)] ?? outer[named.indexOf(name)]
        return sampleAt(NAMES.map((name) => (flipped(name) ? SIZES[name] - 1 - stored(name) : stored(name))))
      })
      files[`${['x', ...labels].join('_')}.npy`] = iq ? npyOf([...shape, 2], parts, 'float32') : npyOf(shape, parts)
    }
    const data = {
      file: `${['x', ...named.map((name) => `{${name}}`)].join('_')}.npy`,
      axes: iq ? [...axes, 'iq'] : axes,
      ...(flipped('txPol') && { txPols: ['H', 'V'] }),
      ...(flipped('rxPol') && { rxPols: ['H', 'V'] }),
      ...(flipped('element') && { elementOrder: 'top_down' }),
    }
    const sounder = flipped('azimuth') ? { azimuthStartDeg: 240, azimuthStepDeg: -120 } : { azimuthStepDeg: 120 }
    const opened = await openOne({ sounder, data }, files)
    expectEverySampleInPlace(opened)
    expect(opened.notes).toBe('')
  })
  await fc.assert(property, { seed: 5, numRuns: 80 })
})

const sounder = { azimuthStepDeg: 120 }
const PORTS = ['V1', 'H1', 'skip', 'H2', 'V2', 'V3', 'H3']
const portSample = ([tx, azimuth, snapshot, port, tap]: number[]) =>
  PORTS[port] === 'skip'
    ? [NaN, NaN]
    : sampleAt([tx, azimuth, snapshot, 'VH'.indexOf(PORTS[port][0]), Number(PORTS[port][1]) - 1, tap])

test('interleaved, swapped and unused ports are sorted out, on an axis or in names', async () => {
  const axes = ['txPol', 'azimuth', 'snapshot', 'port', 'tap']
  const whole = { 'x.npy': npy([2, 3, 2, 7, 4], portSample) }
  expectEverySampleInPlace(await openOne({ sounder, data: { file: 'x.npy', axes, ports: PORTS } }, whole))
  const files = Object.fromEntries(
    PORTS.map((_, port) => [`ch${port + 1}.npy`, npy([2, 3, 2, 4], (at) => portSample(at.toSpliced(3, 0, port)))]),
  )
  const data = { file: 'ch{port}.npy', axes: axes.toSpliced(3, 1), ports: PORTS }
  expectEverySampleInPlace(await openOne({ sounder, data }, files))
})

test('a fixed index, spare dimensions of 1 and a scale give the chosen samples', async () => {
  const file = { 'x.npy': npy([1, 3, 1, 2], ([, row, , tap]) => [10 * row + tap, 1]) }
  const { sweeps } = await openOne({ data: { file: 'x.npy', axes: [2, 'tap'], scale: 0.5 } }, file)
  expect([...sweeps[0].samples]).toEqual([10, 0.5, 10.5, 0.5])
})

test('a pair that `pairs` leaves out is not read as zeros', async () => {
  const data = { file: 'x.npy', axes: ['txPol', 'rxPol', 'tap'], pairs: ['VV', 'VH', 'HH'] }
  const { layout, sweeps } = await openOne({ data }, { 'x.npy': npy([2, 2, 2], (at) => [Number(at.join('')), 0]) })
  expect(layout.passes.map((pass) => pass.rxPols)).toEqual(['VH', 'H'])
  expect([...sweeps[1].samples]).toEqual([110, 0, 111, 0])
})

test.each([
  ['too few axes', { axes: ['tap'] }, [3, 4], /shape 3 × 4.*2 dimensions, not 1/],
  ['dimensions of 1 that could be either axis', { axes: ['snapshot', 'tap'] }, [1, 1, 4], /3 dimensions, not 2/],
  ['axes in the wrong order', { axes: ['txPol', 'tap'] }, [4, 2], /txPol would have 4 entries/],
  ['an index outside its axis', { axes: [3, 'tap'] }, [3, 4], /index 3 lies outside/],
  ['no snapshots', { axes: ['snapshot', 'tap'] }, [0, 4], /snapshot would have only 0/],
  ['azimuths without angles', { axes: ['azimuth', 'tap'] }, [3, 4], /give azimuthStepDeg or azimuthsDeg/],
  ['a port map of another length', { axes: ['port', 'tap'], ports: ['V0', 'H0'] }, [3, 4], /3 channels.*lists 2/],
  ['frequencies without a step', { axes: ['frequency'] }, [4], /frequencyStepHz/],
  ['a step against the sample rate', { axes: ['frequency'], frequencyStepHz: 10 }, [4], /give 40 taps a second/],
  ['parts of a complex array', { axes: ['tap', 'iq'] }, [4, 2], /complex already/],
  ['thousands of elements', { axes: ['element', 'tap'] }, [1023, 2], /1023 elements.*limit is 256/],
])('%s is refused, naming the file', async (_name, data, shape, message) => {
  const opening = openOne({ data: { file: 'x.npy', ...data } }, { 'x.npy': npy(shape) })
  await expect(opening).rejects.toThrow(message)
  await expect(opening).rejects.toThrow(/x\.npy/)
})

test('an array without its spacing is refused, not given half a wavelength', async () => {
  const keys = { sounder: { elementSpacingWavelengths: null }, data: { file: 'x.npy', axes: ['element', 'tap'] } }
  await expect(openOne(keys, { 'x.npy': npy([2, 4]) })).rejects.toThrow(/elementSpacingWavelengths/)
})

import { Random, type SweepSource, type TakeSource } from '@polarstream/core'
import { expect, test } from 'vitest'
import { withNoiseAt } from '../testing/faults.ts'
import { altered, resultOf, smallTakes } from '../testing/takes.ts'

const takes = smallTakes({ locations: 6, seed: 7 })
/** Without the findings on the estimator's figures, which have tests of their own. */
const findingsOf = async (source: TakeSource) =>
  (await resultOf(source)).findings.filter(({ code }) => !['figures-differ', 'power-left-out'].includes(code))
const codesOf = async (source: TakeSource) => (await findingsOf(source)).map(({ code }) => code)

/** Scales Rx H element 5. */
const withPortGain = (source: TakeSource, gain: number) =>
  altered(source, (samples, { taps }) => {
    for (let at = 0; at < samples.length; at++) if (Math.floor(at / (2 * taps)) % 16 === 13) samples[at] *= gain
  })

async function peakOf(source: TakeSource): Promise<number> {
  let peak = 0
  await resultOf(
    altered(source, (samples) => {
      peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), peak)
    }),
  )
  return peak
}

test.each([
  { locations: 30 },
  { locations: 10, clusters: 1 },
  { locations: 10, clusters: 3, snrDb: 50 },
  { locations: 5, oversampling: 4, taps: 256 },
  { locations: 5, elements: 1, azimuths: 1, snapshots: 20 },
])('clean locations raise nothing: %o', async (options) => {
  for (const source of smallTakes(options)) expect(await codesOf(source), source.take.location).toEqual([])
})

test('a clean recording in coarse integers is not taken for clipped', async () => {
  for (const source of takes) {
    const gain = 100 / (await peakOf(source))
    expect(
      await codesOf(altered(source, (samples) => samples.set(samples.map((sample) => Math.round(sample * gain))))),
    ).toEqual([])
  }
})

test('too little dynamic range', async () => {
  for (const source of smallTakes({ locations: 3, snrDb: 10 }))
    expect(await codesOf(source)).toEqual(['low-dynamic-range'])
})

test('clipping by 3 dB, with no full scale stated', async () => {
  for (const source of takes) {
    const limit = 0.7 * (await peakOf(source))
    const clipped = altered(source, (samples) =>
      samples.set(samples.map((sample) => Math.max(-limit, Math.min(limit, sample)))),
    )
    expect(await codesOf(clipped)).toEqual(['clipping'])
  }
})

test('a single sample at the stated full scale', async () => {
  const [source] = smallTakes()
  if (source.take.recording) source.take.recording.sounder.fullScale = await peakOf(source)
  expect(await codesOf(source)).toEqual(['clipping'])
})

test.each([
  [0, 'dead-port'],
  [0.3, 'weak-port'],
])('a port with a gain of %d is named', async (gain, code) => {
  for (const source of takes) {
    const findings = await findingsOf(withPortGain(source, gain))
    expect(findings).toEqual([{ code, kind: 'measurement', message: expect.stringContaining('Rx H element 5') }])
  }
})

test('a limiter that clips the magnitude by 3 dB', async () => {
  for (const source of takes) {
    const limit = 0.7 * (await peakOf(source))
    const limited = altered(source, (samples) => {
      for (let at = 0; at < samples.length; at += 2) {
        const gain = Math.min(1, limit / Math.hypot(samples[at], samples[at + 1]))
        samples.set([samples[at] * gain, samples[at + 1] * gain], at)
      }
    })
    expect(await codesOf(limited)).toEqual(['clipping'])
  }
})

test.each<[string, (sweep: SweepSource, port: number) => boolean, RegExp]>([
  [
    'a cable that came off between the passes',
    ({ txPol }, port) => txPol === 'H' && port === 13,
    /Tx H pass, the port Rx H element 5/,
  ],
  ['every H port', (_, port) => port >= 8, /Every Rx H port is dead/],
  ['half a pass', ({ txPol, azimuthDeg }) => txPol === 'H' && azimuthDeg >= 180, /Was the transmitter on/],
])('only noise from %s', async (_, chosen, words) => {
  for (const source of smallTakes({ locations: 4, snrDb: 30 })) {
    const { findings } = await resultOf(withNoiseAt(source, chosen))
    expect(findings.map(({ message }) => message).join()).toMatch(words)
  }
})

test('a Tx antenna that was not swapped', async () => {
  const random = new Random(4)
  for (const source of takes) {
    const sd = (await peakOf(source)) / 200
    const noisier = altered(source, (samples) => samples.set(samples.map((sample) => random.normal(sample, sd))))
    const again = noisier.sweeps.slice(0, 24).map((sweep) => ({ ...sweep, txPol: 'H' as const }))
    expect(await codesOf({ ...source, sweeps: [...noisier.sweeps.slice(0, 24), ...again] })).toEqual([
      'antenna-not-swapped',
    ])
  }
})

test('samples too small for float32', async () => {
  expect(await codesOf(altered(takes[0], (samples) => samples.set(samples.map((sample) => sample * 1e-42))))).toContain(
    'underflow',
  )
})

test('missing sweeps, and sweeps of zeros', async () => {
  expect(await codesOf({ ...takes[0], sweeps: takes[0].sweeps.slice(1) })).toEqual(['missing-sweeps'])
  expect(await codesOf(altered(takes[0], (samples, { azimuthDeg }) => azimuthDeg === 30 && samples.fill(0)))).toEqual([
    'empty-sweeps',
  ])
})

test('an H pass from another place', async () => {
  for (const [index, source] of takes.entries()) {
    const other = takes[(index + 1) % takes.length]
    const sweeps = [...source.sweeps.slice(0, 24), ...other.sweeps.slice(24)]
    expect(await codesOf({ ...source, sweeps })).toContain('passes-differ')
  }
})

test('a median that lies in the signal draws a warning, and one in the noise does not', async () => {
  const decaying = altered(smallTakes({ clusters: 0 })[0], (samples, { taps }) => {
    for (let at = 0; at < samples.length; at++) samples[at] *= 1 + 100 * Math.exp(-((at >> 1) % taps) / 20)
  })
  expect((await resultOf(decaying)).notes).toEqual([expect.stringContaining('noiseWindowNs')])
  expect((await resultOf(takes[0])).notes).toEqual([])
})

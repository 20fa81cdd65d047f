import type { TakeSource } from '@polarstream/core'
import { expect, test } from 'vitest'
import { altered, resultOf, smallTakes } from '../testing/takes.ts'

const takes = smallTakes({ locations: 6, seed: 7 })
const codesOf = async (source: TakeSource) => (await resultOf(source)).findings.map(({ code }) => code)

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
    const { findings } = await resultOf(withPortGain(source, gain))
    expect(findings).toEqual([{ code, message: expect.stringContaining('Rx H element 5') }])
  }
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

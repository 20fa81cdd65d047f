import type { TakeSource } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { resultOf, smallTakes } from './testing/takes.ts'

const [line] = smallTakes({ elements: 3, azimuths: 4, taps: 64 })
const recording = line.take.recording as Recording
const elementPositionsM = [0, 0.05, 0.1].map((y) => [0, y, 0])
const sounder = { ...recording.sounder, elementSpacingWavelengths: null, elementPositionsM }
const horizontal: TakeSource = { ...line, take: { ...line.take, recording: { ...recording, sounder } } }

const reducedAs = (source: TakeSource, verticalLine: boolean): TakeSource => ({
  ...source,
  sweeps: source.sweeps.map((sweep) => ({ ...sweep, verticalLine })),
})

test.each([
  ['a vertical line', line, true, 'but its snapshots say verticalLine: false'],
  ['another array', horizontal, false, 'reduced as those of a vertical line'],
])('sweeps of %s must have been reduced for it', async (_, source, verticalLine, problem) => {
  expect(await resultOf(reducedAs(source, verticalLine))).toMatchObject({ status: 'complete' })
  expect(await resultOf(reducedAs(source, !verticalLine))).toMatchObject({
    status: 'failed',
    problem: expect.stringContaining(problem),
  })
})

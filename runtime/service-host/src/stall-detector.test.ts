import { expect, test } from 'vitest'
import { StallDetector } from './stall-detector.ts'

type Partitions = (second: number) => [position: number, lag: number][]

/** The second at which a stall is first reported, within ten minutes. This instance has partitions 0 and 1. */
function stallsAt(partitionsAt: Partitions, stepSeconds = 2): number | undefined {
  const detector = new StallDetector()
  const assigned = [0, 1].map((partition) => ({ topic: 'sweeps', partition }) as const)
  for (let second = 0; second < 600; second += stepSeconds) {
    const partitions = partitionsAt(second).map(([position, lag], partition) => ({ partition, position, lag }))
    if (detector.look([{ stage: 's', topic: 'sweeps', lag: 0, partitions }], assigned, 1000 * stepSeconds))
      return second
  }
  return undefined
}

const idle: [number, number] = [7, 0]

test('records that wait while nothing moves are a stall after 30 s, counted from their arrival', () => {
  expect(stallsAt((second) => [[5, second > 100 ? 1 : 0], idle])).toBe(130)
})

test('one partition that stands still is a stall although another keeps up', () => {
  expect(
    stallsAt((second) => [
      [5, 100],
      [second, 1],
    ]),
  ).toBe(120)
})

test("a backlog that is being worked off, a long computation and another instance's partition are no stall", () => {
  expect(
    stallsAt((second) => [
      [5, 100],
      [second, 10_000],
    ]),
  ).toBeUndefined()
  expect(stallsAt((second) => [[Math.floor(second / 120), 100], idle], 60)).toBeUndefined()
  expect(stallsAt(() => [idle, idle, [5, 100]])).toBeUndefined()
})

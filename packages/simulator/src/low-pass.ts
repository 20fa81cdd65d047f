// The pulse behind a receiver's filter, which rounds its top and leaves a tail after it.

export interface PulseShape {
  /** Amplitude against delay in chips, 1 at the peak. */
  at(chips: number, periodChips: number): number
  /** How far out it is followed. */
  reachChips: number
}

const STEPS_PER_CHIP = 256
/** The tail is followed until it is 70 dB down. */
const TIME_CONSTANTS = 8

/** The pulse through a first-order low-pass, moved back by the filter's mean delay and scaled to a peak of 1. */
export function lowPassed(pulse: PulseShape, timeConstantChips: number, periodChips: number): PulseShape {
  if (timeConstantChips === 0) return pulse
  const reachChips = Math.min(pulse.reachChips + TIME_CONSTANTS * timeConstantChips, periodChips / 2)
  const keep = Math.exp(-1 / (STEPS_PER_CHIP * timeConstantChips))
  let level = 0
  const table = Float64Array.from({ length: Math.ceil(2 * reachChips * STEPS_PER_CHIP) + 2 }, (_, step) => {
    level = keep * level + (1 - keep) * pulse.at(step / STEPS_PER_CHIP - reachChips + timeConstantChips, periodChips)
    return level
  })
  const peak = table.reduce((highest, height) => Math.max(highest, height))
  const at = (chips: number) => {
    const position = Math.max(0, Math.min(table.length - 2, (chips + reachChips) * STEPS_PER_CHIP))
    const step = Math.floor(position)
    return (table[step] + (position - step) * (table[step + 1] - table[step])) / peak
  }
  return { at, reachChips }
}

// Whether the H pass was measured with the V antenna again. Rx V over Rx H, here called the balance, is then the same
// in both passes: overall, and for each path.
import { sumOf, toDb } from '@polarstream/core'
import type { Finding } from '@polarstream/schemas'
import { clearLimit, signalOf, type Twins } from './sweep-powers.ts'

/** A pass favours a polarization by more than this; two passes agree within it. */
const BALANCE_DB = 2
/** RMS differences of the cells' powers. Paths that overlap add up differently once their phases have moved. */
const SAME_DB = { fewPaths: 1, manyPaths: 4.5 }
/** In this many independent cells, real V and H passes do not agree by chance. */
const MANY_CELLS = 12

/** The weighted RMS difference between the passes over the clear cells of both chains, and the cells that it amounts to. */
function differenceOf(twins: Twins[]): { differenceDb: number; cells: number } {
  const [weights, gapsDb]: number[][] = [[], []]
  for (const { chains, errors } of twins) {
    const limit = 2 * clearLimit(chains[0], errors[0])
    for (const rx of [0, 1]) {
      const [v, h] = [chains[0][rx], chains[1][rx]]
      for (let at = 0; at < v.powers.length; at++) {
        const [first, second] = [v.powers[at] - v.noise, h.powers[at] - h.noise]
        if (Math.max(first, second) <= limit) continue
        weights.push(Math.sqrt(Math.max(first, second)))
        gapsDb.push(toDb(Math.max(first, limit / 4) / Math.max(second, limit / 4)))
      }
    }
  }
  const sum = sumOf(weights)
  const cells = sum ** 2 / sumOf(weights.map((weight) => weight ** 2))
  // The Tx power may have changed, but a few cells cannot tell that from a path's own polarization.
  const offsetDb = cells < MANY_CELLS ? 0 : sumOf(gapsDb.map((gapDb, at) => weights[at] * gapDb)) / sum
  return {
    differenceDb: Math.sqrt(sumOf(gapsDb.map((gapDb, at) => weights[at] * (gapDb - offsetDb) ** 2)) / sum),
    cells,
  }
}

export function antennaSwapFindings(all: Twins[]): Finding[] {
  const twins = all.filter(({ chains }) => chains.every((ofSweep) => ofSweep.length === 2))
  const power = (pass: number, rx: number) => sumOf(twins.map(({ chains }) => signalOf(chains[pass][rx])))
  const [firstDb, secondDb] = [0, 1].map((pass) => toDb(power(pass, 0) / power(pass, 1)))
  // A chain with no signal at all has an infinite balance.
  const agree = firstDb === secondDb || Math.abs(firstDb - secondDb) < BALANCE_DB || Math.min(firstDb, secondDb) > 20
  if (!agree || !(Math.min(Math.abs(firstDb), Math.abs(secondDb)) > BALANCE_DB)) return []
  const { differenceDb, cells } = differenceOf(twins)
  if (!(differenceDb < (cells < MANY_CELLS ? SAME_DB.fewPaths : SAME_DB.manyPaths))) return []
  const message =
    'The V and H passes have the same polarization. Check that the Tx antenna was swapped, and that both Rx polarizations work.'
  return [{ code: 'antenna-not-swapped', kind: 'measurement', message }]
}

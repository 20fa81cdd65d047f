// Which polarization pairs a location should have, and where the stored channels of each pass go.

import type { Pass, Polarization, RxPolarizations } from '@polarstream/schemas'
import { mismatch } from '../failures.ts'
import type { DataSpec } from '../location.ts'
import type { Labels } from './name-pattern.ts'
import type { Part } from './parts.ts'
import { channelOrder, type Port, parsePorts } from './ports.ts'

const BOTH: Polarization[] = ['V', 'H']

export interface PassPlan extends Pass {
  /** Its index on a txPol axis; -1 if the arrays lack this pass. */
  txIndex: number
  /** The {rxPol} labels that one snapshot needs, in stored order; one undefined where names have no {rxPol}. */
  rxLabels: (Polarization | undefined)[]
  storedChannels: number
  /** The stored channel of each port, [rxPol][element]. */
  channels: number[]
}

export const polOf = (label: string | undefined) => label?.toUpperCase() as Polarization | undefined

/** The polarizations along an axis of `size` entries. V is index 0, and stands for a polarization left out. */
function storedOrder(stated: Polarization[] | undefined, size: number, inPairs: string[] | undefined) {
  if (stated) return stated
  return size === 1 && inPairs && !inPairs.includes('V') ? BOTH.slice(1) : BOTH.slice(0, size)
}

/** The pairs of a whole take, where the campaign file does not list them. */
function expectedPairs(
  data: DataSpec,
  labels: Labels[],
  txPols: Polarization[],
  rxPols: Polarization[],
  growing: boolean,
) {
  const { variable } = data
  if (typeof variable === 'object') return Object.entries(variable).flatMap(([pair, name]) => (name ? [pair] : []))
  // While files still arrive, one that is absent may yet come: a sweep sent without it could not be corrected.
  const byNames = labels.some(({ rxPol }) => rxPol) && !data.rxPols && !data.ports && !growing
  const found = (among: Labels[]) => rxPols.filter((pol) => among.some(({ rxPol }) => polOf(rxPol) === pol))
  return txPols.flatMap((txPol) => {
    const own = labels.filter((one) => (polOf(one.txPol) ?? txPol) === txPol)
    return (byNames ? found(own.length > 0 ? own : labels) : rxPols).map((rxPol) => txPol + rxPol)
  })
}

/** `channelCount` is the stored channels per Rx polarization: the element or port axis, or the files that stand for it. */
export function planPasses(data: DataSpec, part: Part, labels: Labels[], channelCount: number, growing: boolean) {
  const fail = (complaint: string) => mismatch(part.name, complaint)
  const order = (side: 0 | 1, role: 'txPol' | 'rxPol') => {
    const stated = data[`${role}s`]
    if (part.labels[role]) return stated ?? BOTH
    const size = part.sizes[role]
    // Fewer Tx polarizations than stated are a pass that is missing.
    if (stated && (role === 'txPol' ? size > stated.length : size !== stated.length)) {
      throw fail(`it holds ${size} along ${role}, but ${role}s lists ${stated.length}; correct that key or "axes"`)
    }
    return storedOrder(
      stated,
      size,
      data.pairs?.map((pair) => pair[side]),
    )
  }
  const [txOrder, rxOrder] = [order(0, 'txPol'), order(1, 'rxPol')]
  const portMap = data.ports && parsePorts(data.ports)
  const portsOf = (rxPols: Polarization[]): Port[] =>
    portMap ?? rxPols.flatMap((rxPol) => Array.from({ length: channelCount }, (_, element) => ({ rxPol, element })))
  if (portMap && portMap.length !== rxOrder.length * channelCount) {
    throw fail(`it has ${rxOrder.length * channelCount} channels, but "ports" lists ${portMap.length}`)
  }

  const available = BOTH.filter((pol) => portsOf(rxOrder).some((port) => port?.rxPol === pol))
  const pairs: string[] = data.pairs ?? expectedPairs(data, labels, txOrder, available, growing)
  const passes = BOTH.flatMap((txPol): PassPlan[] => {
    const rxPols = BOTH.filter((rxPol) => pairs.includes(txPol + rxPol))
    if (rxPols.length === 0) return []
    const lacking = rxPols.find((rxPol) => !available.includes(rxPol))
    if (lacking) throw fail(`it holds no Rx ${lacking}, but "pairs" lists ${txPol}${lacking}`)
    const storedPols = part.labels.rxPol && !portMap ? rxPols : rxOrder
    const stored = portsOf(storedPols)
    const index = txOrder.indexOf(txPol)
    return [
      {
        txPol,
        rxPols: rxPols.join('') as RxPolarizations,
        txIndex: part.labels.txPol ? 0 : index < part.sizes.txPol ? index : -1,
        rxLabels: part.labels.rxPol ? storedPols : [undefined],
        storedChannels: stored.length,
        channels: channelOrder(stored, rxPols, data.elementOrder === 'top_down'),
      },
    ]
  })

  const notes: string[] = []
  if (!data.pairs && typeof data.variable !== 'object') {
    const has = (txPol: string, rxPol?: string) =>
      labels.some((one) => (polOf(one.txPol) ?? txPol) === txPol && (!rxPol || (polOf(one.rxPol) ?? rxPol) === rxPol))
    for (const txPol of txOrder) {
      const absent = data.rxPols || data.ports ? undefined : available.find((rxPol) => !has(txPol, rxPol))
      if (!has(txPol) && !data.txPols) {
        notes.push(
          `no file has Tx ${txPol}; if it is not measured, write txPols: [${txPol === 'V' ? 'H' : 'V'}] under "data"`,
        )
      } else if (has(txPol) && absent) {
        const outcome = growing ? 'so its pass waits' : 'so that pair counts as not measured'
        notes.push(`no file has Tx ${txPol} to Rx ${absent}, ${outcome}; "pairs" under "data" states what is measured`)
      }
    }
  }
  return { passes, notes }
}

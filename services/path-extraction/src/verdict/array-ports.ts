// The ports of a general array differ by themselves: elements face away from a strong path, and two paths make standing
// waves of any shape. So a port is judged against the elements that face its way, and against how much those differ.
import { toDb, wrapSigned } from '@polarstream/core'
import type { Sounder } from '@polarstream/schemas'

/** An element is compared with those that face within this angle of it, if there are this many. */
const PEERS = { withinDeg: 25, least: 2 }
/**
 * A port must lie this many of its peers' quartile spreads beyond their quartile. In Rayleigh fading, with its spread of
 * 3.8 dB, fewer than one healthy port in a hundred then passes the default limit.
 */
const SPREADS = 3

/** How far each element's level is under those of its peers, in dB; 0 where their own spread can explain that. */
export function shortfallsAmongPeersDb({ elementAzimuthsDeg }: Sounder, levels: number[], weakDb: number): number[] {
  return levels.map((level, element) => {
    const facesAlike = (other: number) =>
      !elementAzimuthsDeg ||
      Math.abs(wrapSigned(elementAzimuthsDeg[other] - elementAzimuthsDeg[element], 360)) <= PEERS.withinDeg
    const peers = levels.filter((_, other) => other !== element && facesAlike(other)).sort((a, b) => a - b)
    if (level === 0 && levels.some(Boolean)) return Infinity
    if (peers.length < PEERS.least) return 0
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => peers[Math.floor(share * peers.length)])
    const quartile = level < middle ? low : high
    const beyondDb = Math.abs(toDb(middle / level)) - (1 + SPREADS) * Math.abs(toDb(middle / quartile))
    return beyondDb > weakDb ? toDb(middle / level) : 0
  })
}

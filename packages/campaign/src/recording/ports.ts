// Which stored channel belongs to which antenna port.
import type { Polarization } from '@polarstream/schemas'

/** Null for a stored channel that is not used. */
export type Port = { rxPol: Polarization; element: number } | null

export function parsePorts(ports: string[]): Port[] {
  const parsed = ports.map((port) =>
    port === 'skip' ? null : { rxPol: port[0].toUpperCase() as Polarization, element: Number(port.slice(1)) },
  )
  // Only the order of the elements counts, so they may be numbered from 1.
  const lowest = Math.min(...parsed.map((port) => port?.element ?? Infinity))
  return parsed.map((port) => port && { ...port, element: port.element - lowest })
}

export function portMapComplaint(ports: string[]): string | undefined {
  const used = ports.filter((port) => port !== 'skip').map((port) => port[0].toUpperCase() + Number(port.slice(1)))
  if (used.length === 0) return 'ports skips every channel'
  const twice = used.find((port, index) => used.indexOf(port) < index)
  if (twice) return `ports lists ${twice} twice`
  const elements = used.map((port) => Number(port.slice(1)))
  for (const rxPol of new Set(used.map((port) => port[0]))) {
    for (let element = Math.min(...elements); element <= Math.max(...elements); element++) {
      if (!used.includes(rxPol + element)) return `ports lacks ${rxPol}${element}; the array must have no gaps`
    }
  }
}

/** The stored channel of each port of a sweep, [rxPol][element], with element 0 the lowest. */
export function channelOrder(stored: Port[], rxPols: Polarization[], topDown: boolean): number[] {
  return rxPols.flatMap((rxPol) => {
    const channels: number[] = []
    stored.forEach((port, channel) => {
      if (port?.rxPol === rxPol) channels[port.element] = channel
    })
    return topDown ? channels.reverse() : channels
  })
}

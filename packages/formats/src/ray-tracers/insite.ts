// The *.paths.*.p2m files of Remcom's Wireless InSite. After the number of receivers, each receiver has its number and its
// count of paths, a summary, and then for each path a line of numbers, its interactions ("Tx-R-Rx") and their positions.
import { unsupported } from '../failures.ts'
import type { TextPieces } from '../text/pieces.ts'
import type { Table } from '../text/table.ts'
import { type EmitPath, type LineReader, pathTable } from './lines.ts'

/** Named as the keys of a path list, so that they need no map. InSite's theta counts from the zenith. */
const COLUMNS = [
  'receiver',
  'power_dbm',
  'delay_s',
  'zenith_deg',
  'azimuth_deg',
  'departure_zenith_deg',
  'departure_azimuth_deg',
]

function readPaths(lines: LineReader, emit: EmitPath): void {
  const [receivers] = lines.numbers('the number of receivers', 1)
  for (let index = 0; index < receivers; index++) {
    const [receiver, paths] = lines.numbers("a receiver's number and its count of paths", 2)
    if (paths === 0) emit(lines.line, [receiver])
    else lines.numbers(`the summary of receiver ${receiver}`, 3)
    for (let path = 0; path < paths; path++) {
      // Later versions have the phase after the power.
      const [, interactions, powerDbm, ...rest] = lines.numbers(`a path of receiver ${receiver}`, 8, 9)
      emit(lines.line, [receiver, powerDbm, ...rest.slice(-5)])
      if (!/^Tx-/i.test(lines.text("a path's interactions")))
        throw lines.unexpected('this should list the interactions, such as Tx-R-Rx')
      for (let point = 0; point < interactions + 2; point++) lines.numbers('the position of an interaction', 3)
    }
  }
  if (lines.ended) return
  lines.text('its end')
  throw lines.unexpected(`more follows the ${receivers} receivers that the file declares`)
}

/** Undefined for any other text. */
export function inSiteTable(text: TextPieces, path: string): Table | undefined {
  const head = text.head.slice(0, 2 ** 14)
  const named = /\.p2m$/i.test(path)
  if (!named && !/^\s*#\s*(?:Receiver Set:|<Transmitter Set|<number of receiver points>)/im.test(head)) return undefined
  if (!/^\s*Tx-(?:\w+-)*Rx\s*$/im.test(text.head) && !/\.paths\./i.test(path)) {
    throw unsupported(
      path,
      'this output of Wireless InSite does not list whole paths; name the *.paths.*.p2m file ("Propagation paths")',
    )
  }
  return pathTable(path, text, 'Wireless InSite', COLUMNS, readPaths)
}

import { fixed, type Html, html } from '@polarstream/report'
import type { Progress } from '@polarstream/schemas'

/** With more azimuths than this, the gaps between their cells would be under a pixel. */
const MOST_CELLS = 90

function cells(received: boolean[], state: boolean): string {
  const width = received.length > MOST_CELLS ? 1 : 1 - Math.min(20, received.length) / 125
  return received.map((own, at) => (own === state ? `M${at} 0h${width}v1H${at}z` : '')).join('')
}

/** A bar for each pass, with a cell for each sweep. A gimbal's sweeps go tilt by tilt. */
export function progressBars({ passes, azimuthsDeg, elevationsDeg }: Progress): Html {
  const bars = passes.map(({ txPol, received }) => {
    const count = received.filter(Boolean).length
    return html`<div class="pass"><span>Tx ${txPol}</span><svg viewBox="0 0 ${received.length} 1" preserveAspectRatio="none" aria-hidden="true"><path class="in" d="${cells(received, true)}"/><path class="due" d="${cells(received, false)}"/></svg><span>${count}/${received.length}</span></div>`
  })
  const [axis, anglesDeg] =
    elevationsDeg && new Set(elevationsDeg).size > 1 ? ['tilt', elevationsDeg] : ['azimuth', azimuthsDeg]
  const ends = [anglesDeg[0], anglesDeg.at(-1)].map(
    (deg) => html`<span>${fixed(deg, Number.isInteger(deg) ? 0 : 1)}°</span>`,
  )
  return html`<div class="passes">${bars}${azimuthsDeg.length > 1 && html`<div class="pass ends"><span>${ends[0]}<span>${axis}</span>${ends[1]}</span></div>`}</div>`
}

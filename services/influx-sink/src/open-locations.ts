import { keyOf } from '@polarstream/core'
import type { LocationResult, Progress } from '@polarstream/schemas'
import { placeFields } from './location-series.ts'
import type { Row } from './series.ts'
import { tagValue } from './tag-value.ts'

interface Reach {
  take: number
  sweeps: number
}

const isAhead = (a: Reach, b: Reach | undefined): boolean => !b || (a.take - b.take || a.sweeps - b.sweeps) > 0

/** The locations whose sweeps are ahead of their result. Messages may come in any order, and again. */
export class OpenLocations {
  readonly #reported = new Map<string, Reach>()
  readonly #open = new Map<string, Reach & { row: Row }>()

  progress(progress: Progress): void {
    const { campaign, analysis, location, take, passes } = progress
    const key = keyOf(campaign, analysis, location)
    const received = passes.flatMap((pass) => pass.received)
    const reach = { take, sweeps: received.filter(Boolean).length }
    if (!isAhead(reach, this.#reported.get(key)) || !isAhead(reach, this.#open.get(key))) return
    const ids = {
      campaign: tagValue(campaign),
      analysis: tagValue(analysis),
      campaign_name: campaign,
      analysis_name: analysis,
    }
    const row = { ...ids, ...placeFields(progress), ...reach, planned_sweeps: received.length }
    this.#open.set(key, { ...reach, row })
  }

  result({ analysis, take, sweeps, status }: LocationResult): void {
    const key = keyOf(take.campaign, analysis.name, take.location)
    // A failed take counts no sweeps, though some may have come.
    const reach = { take: take.take, sweeps: status === 'failed' && sweeps === 0 ? Number.MAX_SAFE_INTEGER : sweeps }
    if (isAhead(reach, this.#reported.get(key))) this.#reported.set(key, reach)
    const open = this.#open.get(key)
    if (open && !isAhead(open, reach)) this.#open.delete(key)
  }

  forget(campaign: string, analysis: string | null): void {
    for (const map of [this.#reported, this.#open]) {
      for (const key of map.keys()) {
        const ids = JSON.parse(key)
        if (ids[0] === campaign && (analysis === null || ids[1] === analysis)) map.delete(key)
      }
    }
  }

  rows(): Row[] {
    return [...this.#open.keys()].sort().map((key) => this.#open.get(key)?.row as Row)
  }
}

import { compareText } from '@polarstream/core'
import type { Analysis } from '@polarstream/schemas'

/** One name should stand for one set of settings, but a service may be restarted with others, or upgraded. */
export class AnalysisCounts {
  #kinds: { analysis: Analysis; count: number }[] = []

  add(analysis: Analysis, count: 1 | -1): void {
    const kind = this.#kinds.find(
      ({ analysis: { settingsJson, softwareVersion } }) =>
        settingsJson === analysis.settingsJson && softwareVersion === analysis.softwareVersion,
    )
    if (kind) kind.count += count
    else this.#kinds.push({ analysis, count })
    if (kind?.count === 0) this.#kinds = this.#kinds.filter((other) => other !== kind)
  }

  /** The analysis of most locations, or `otherwise` if there are none, with a warning if it is not that of all. */
  prevailing(otherwise: Analysis): { analysis: Analysis; warnings: string[] } {
    const text = ({ softwareVersion, settingsJson }: Analysis) => `${softwareVersion} ${settingsJson}`
    const [most, ...rest] = this.#kinds.toSorted(
      (a, b) => b.count - a.count || compareText(text(b.analysis), text(a.analysis)),
    )
    if (rest.length === 0) return { analysis: most?.analysis ?? otherwise, warnings: [] }
    const others = rest.reduce((sum, { count }) => sum + count, 0)
    const warning = `${others} of ${others + most.count} locations were analysed with other settings or another version than the rest; replay the campaign for uniform results.`
    return { analysis: most.analysis, warnings: [warning] }
  }
}

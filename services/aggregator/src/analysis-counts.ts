import { compareText, settingsOf } from '@polarstream/core'
import type { Analysis } from '@polarstream/schemas'

/** One name should mean one set of settings, but a service may be restarted with others, or upgraded. */
export class AnalysisCounts {
  #kinds: { analysis: Analysis; count: number }[] = []
  readonly #completed = new Map<string, string>()

  add(analysis: Analysis, count: 1 | -1): void {
    const settingsJson = this.#withDefaults(analysis)
    const kind = this.#kinds.find(
      (one) => one.analysis.settingsJson === settingsJson && one.analysis.softwareVersion === analysis.softwareVersion,
    )
    if (kind) kind.count += count
    else this.#kinds.push({ analysis: { ...analysis, settingsJson }, count })
    if (kind?.count === 0) this.#kinds = this.#kinds.filter((other) => other !== kind)
  }

  /** An older release stored fewer settings. Its results do not differ if the newer ones are at their defaults. */
  #withDefaults(analysis: Analysis): string {
    const json = this.#completed.get(analysis.settingsJson) ?? JSON.stringify(settingsOf(analysis))
    this.#completed.set(analysis.settingsJson, json)
    return json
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

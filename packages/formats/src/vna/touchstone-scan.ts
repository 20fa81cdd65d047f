// Reads the lines of a Touchstone file (IBIS Open Forum, versions 1.1 to 2.1) into keywords and records.
import { PolarstreamError } from '@polarstream/core'
import { quoted, truncated, unsupported } from '../failures.ts'
import { checkLimit, LIMITS } from '../limits.ts'
import type { Line } from '../text/decode-text.ts'
import { parseOptionLine, type TouchstoneOptions } from './touchstone-options.ts'
import { NumberList, specialNumber } from './trace.ts'

export const withoutComment = (text: string): string => text.split('!', 1)[0].trim()

const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i
const NOISE_ROW = 5
const OTHER_SWEEP = /!.*\b(time|power)[ _-]?(?:sweep|domain)/i

export const notOverFrequency = (path: string, evidence: string, sweptOver: string): PolarstreamError =>
  unsupported(
    path,
    `${evidence} that it is a sweep over ${sweptOver}, so it holds no frequency response; save a sweep over frequency`,
  )

export class TouchstoneScan {
  /** In lower case, with the text that follows each. Only version 2 has any. */
  readonly keywords = new Map<string, string>()
  /** Records, each a frequency and then pairs of numbers. */
  readonly values = new NumberList()
  options: TouchstoneOptions | undefined
  /** Numbers in a record, which in version 1 the first record shows. */
  width = 0
  /** What a comment above the numbers says the sweep is over, where that is not frequency. */
  commentedSweep: string | undefined
  #optionLine = ''
  /** What is wrong with a line that was meant as the option line. */
  #strayWord = ''
  #section = ''
  #recordStart = 0
  #decimalMark = ''
  #line: Line = { number: 0, text: '', ended: true }

  constructor(
    readonly path: string,
    lines: Iterable<Line>,
  ) {
    for (const line of lines) {
      this.#line = line
      if (this.values.length === 0) this.commentedSweep ??= OTHER_SWEEP.exec(line.text)?.[1].toLowerCase()
      this.#take(withoutComment(line.text))
      if (this.#section === 'end') break
    }
    if (this.keywords.has('version')) return
    if (this.width === 0) this.width = this.values.length
    if (this.values.length % this.width > 0) throw truncated(path, 'its last frequency lacks some of its values')
  }

  get version2(): boolean {
    return this.keywords.has('version')
  }

  #take(text: string): void {
    const keyword = /^\[([^\]]*)\](.*)/.exec(text)
    if (keyword) {
      const name = keyword[1]
        .trim()
        .toLowerCase()
        .replace(/[\s_]+/g, ' ')
      if (this.#section === 'begin information' && name !== 'end information') return
      checkLimit(this.path, 'the number of keywords', this.keywords.size, 'variables')
      this.keywords.set(name, keyword[2].trim())
      this.#section = name
    } else if (text.startsWith('#')) {
      // The specification has every option line after the first ignored; but a bare # may be a comment of someone's script.
      if (this.#optionLine !== '#' && this.options) return
      this.#takeOptions(text)
    } else if (this.#section === 'mixed-mode order') {
      this.keywords.set(this.#section, `${this.keywords.get(this.#section)} ${text}`)
    } else if (/[^\s;,]/.test(text)) this.#takeData(text)
  }

  #takeOptions(text: string): void {
    const parsed = this.values.length === 0 && parseOptionLine(text)
    if (!parsed) return
    const { options, strayWords, sweptOver } = parsed
    if (sweptOver) throw notOverFrequency(this.path, `its option line ${quoted(text)} says`, sweptOver)
    if (strayWords.length === 0) [this.options, this.#optionLine] = [options, text]
    else
      this.#strayWord = `line ${this.#line.number}: ${quoted(strayWords[0])} does not belong in an option line; remove or correct it, as in "# GHz S RI R 50"`
  }

  #takeData(text: string): void {
    if (!this.options && this.#strayWord)
      throw new PolarstreamError('FILE_AMBIGUOUS', `${this.path}, ${this.#strayWord}`)
    if (this.version2 && !this.keywords.has('network data') && this.#isNetworkData(text))
      throw this.#unsound('the keyword [Network Data] is missing above these numbers')
    if (this.version2 ? this.#section !== 'network data' : this.#section === 'noise data') return
    const words = text.match(/[^\s;]+/g) ?? []
    if (!this.options) {
      // A title above the option line.
      if (words.length < 3 || !words.every((word) => NUMBER.test(word))) return
      const advice =
        'the unit and the form of these numbers are unknown; put a sound option line, such as "# GHz S RI R 50", above them'
      throw new PolarstreamError('FILE_AMBIGUOUS', `${this.path}, line ${this.#line.number}: ${advice}`)
    }
    const numbers = words.map((word) => this.#number(word))
    if (!this.version2 && numbers.length % 2 === 1 && this.values.length > 0) this.#endRecord(numbers)
    if (this.#section === 'noise data') return
    for (const number of numbers) this.values.push(number)
    const most = this.width || 1 + 2 * LIMITS.ports ** 2
    if (!this.version2 && this.values.length - this.#recordStart > most)
      throw this.#unsound(`a frequency has more than ${most - 1} values`)
  }

  /** Of the other keywords, only [Reference] may go on over more lines, with one number for each port. */
  #isNetworkData(text: string): boolean {
    if (this.#section === 'begin information' || !/^[+-]?[\d.]/.test(text)) return false
    if (this.#section !== 'reference') return true
    const references = `${this.keywords.get('reference')} ${text}`
    this.keywords.set('reference', references)
    return references.trim().split(/\s+/).length > Number(this.keywords.get('number of ports'))
  }

  /** In version 1, a line with an odd count begins with a frequency. Noise data begins where the frequency falls back. */
  #endRecord(next: number[]): void {
    const length = this.values.length - this.#recordStart
    this.width ||= length
    if (length !== this.width) {
      throw this.#unsound(
        `the frequency before this line has ${length - 1} values, and the first has ${this.width - 1}`,
      )
    }
    const noise = this.width === 9 && next.length === NOISE_ROW && next[0] <= this.values.at(this.#recordStart)
    if (noise) this.#section = 'noise data'
    this.#recordStart = this.values.length
  }

  #number(word: string): number {
    const special = specialNumber(word)
    if (special !== undefined) return special
    if (!NUMBER.test(word)) {
      if (!this.#line.ended) throw truncated(this.path, `it ends in ${quoted(word)}`)
      throw this.#unsound(`${quoted(word)} is not a number`)
    }
    // Instruments in a European locale write decimal commas, against the specification.
    const mark = /[.,]/.exec(word)?.[0] ?? this.#decimalMark
    this.#decimalMark ||= mark
    if (mark !== this.#decimalMark)
      throw this.#unsound(`${quoted(word)} has another decimal mark than the numbers before it`)
    return Number(word.replace(',', '.'))
  }

  #unsound(problem: string): PolarstreamError {
    const message = `${this.path}, line ${this.#line.number}: ${problem}; correct it, or export the file again`
    return new PolarstreamError('FILE_MALFORMED', message)
  }
}

// Finds a file's variables by name. Containers that are slow to list are opened only when a name may lie in them.
import { PolarstreamError, suggest } from '@polarstream/core'
import type { Container, Contents, Entry } from './catalogue.ts'
import { unsupported } from './failures.ts'

const MOST_LISTED = 20

function listed(entries: Entry[]): string {
  const shown = entries.slice(0, MOST_LISTED).map(({ info }) => `${info.name} [${info.shape.join(', ')}]`)
  const more = entries.length - shown.length
  return shown.join(', ') + (more > 0 ? ` and ${more} more, which \`polarstream inspect\` lists` : '')
}

/** HDF5 tools show /a/b where MATLAB shows a.b. */
const withDots = (name: string) => name.replace(/^\//, '').replaceAll('/', '.')

/** Whether a name is that of a member of `parent`. */
const isUnder = (name: string, parent: string) => name.startsWith(parent) && /[.({/]/.test(name[parent.length] ?? '')

export class VariableIndex {
  #items: (Entry | Container)[]
  #containers: Container[] = []
  #entries: Entry[] = []
  readonly #byName = new Map<string, Entry>()

  constructor(
    private readonly path: string,
    private readonly contents: Contents,
  ) {
    this.#items = contents.entries
    this.#reindex()
  }

  /** Every entry whose name may begin with `prefix`, and all others that are known already. */
  entries(prefix = ''): Entry[] {
    const wanted = withDots(prefix)
    const mayHold = ({ name }: Container) => withDots(name).startsWith(wanted) || isUnder(wanted, withDots(name))
    while (this.#containers.some(mayHold)) {
      this.#items = this.#items.flatMap((item) => ('list' in item && mayHold(item) ? item.list() : item))
      this.#reindex()
    }
    return this.#entries
  }

  /** The entries that lie in no unopened container. */
  get known(): Entry[] {
    return this.#entries
  }

  named(name: string): Entry {
    const known = this.#byName.get(name)
    if (known) return known
    // Instruments differ on S21 and s21.
    const loosely = (text: string, { info }: Entry) => (info.frequenciesHz ? text.toUpperCase() : withDots(text))
    const near = this.entries(name)
    const exact = this.#byName.get(name)
    if (exact) return exact
    const alike = near.filter((entry) =>
      [entry.info.name, entry.alias].some((own) => own !== undefined && loosely(own, entry) === loosely(name, entry)),
    )
    if (alike.length === 1) return alike[0]
    const broken = near.find(({ info, brokenLink }) => brokenLink && isUnder(withDots(name), withDots(info.name)))
    if (broken) return broken
    throw new PolarstreamError('CAMPAIGN_INVALID', `${this.path} has no variable "${name}"; ${this.#adviceFor(name)}`)
  }

  onlyArray(): Entry {
    const entries = this.entries()
    const whole = entries.find(({ info, alias }) => (alias ?? info.name) === '')
    if (whole) return whole
    const readable = entries.filter((entry) => entry.load)
    const main = readable.filter(({ info }) => !info.secondary)
    const arrays = main.length > 0 ? main : readable
    if (arrays.length > 1) {
      const { severalArrays = 'several arrays; choose one with `variable`' } = this.contents
      throw new PolarstreamError('FILE_AMBIGUOUS', `${this.path} holds ${severalArrays}: ${listed(arrays)}`)
    }
    if (arrays.length === 1 || entries.length === 1) return arrays[0] ?? entries[0]
    throw unsupported(this.path, this.#whyNoArray())
  }

  #whyNoArray(): string {
    const reasons = new Set(this.#entries.map(({ info }) => info.unreadable))
    if (reasons.size === 0) return 'it holds no array of numbers; save the responses as one'
    return `none of its variables can be read: ${[...reasons].slice(0, 3).join('; or ')}`
  }

  #adviceFor(name: string): string {
    const entries = this.entries()
    const names = entries.map(({ info }) => info.name)
    if (entries.length > 0 && entries.every(({ load }) => !load)) return this.#whyNoArray()
    if (names[0] === '') return 'it holds one nameless array, so leave `variable` out'
    const members = entries.filter(({ info }) => isUnder(info.name, name))
    if (members.length > 0) return `name one of its members, or many with a pattern: ${listed(members)}`
    const tooMany = names.length > MOST_LISTED || names.length === 0
    return tooMany ? `it holds ${listed(entries) || 'nothing'}` : suggest(name, names)
  }

  #reindex(): void {
    this.#containers = this.#items.filter((item) => 'list' in item)
    this.#entries = this.#items.filter((item) => 'info' in item)
    for (const entry of this.#entries) this.#byName.set(entry.info.name, entry)
  }
}

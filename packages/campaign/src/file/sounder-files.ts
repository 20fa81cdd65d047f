import type { SounderSpec } from '../location.ts'
import { readAntennaPatterns, type SounderPatterns } from '../tables/antenna-pattern.ts'
import { readElementPositions } from '../tables/element-positions.ts'
import type { SounderKeys } from './recording-keys.ts'

/** Reads the files that the keys of `sounder` name, each once however many locations share it. */
export class SounderFiles {
  readonly #patterns = new Map<string, SounderPatterns>()
  readonly #positions = new Map<string, number[][]>()

  constructor(
    private readonly pathOf: (name: string) => string,
    private readonly warnings: string[],
  ) {}

  async resolve({ pattern, portPatterns, elementPositionsM, ...rest }: SounderKeys): Promise<SounderSpec> {
    const sounder: SounderSpec = rest
    if (elementPositionsM) sounder.elementPositionsM = await this.#positionsOf(elementPositionsM)
    const files = Object.entries(pattern ? { '': pattern } : (portPatterns ?? {}))
    if (files.length === 0) return sounder
    const key = JSON.stringify(files)
    let read = this.#patterns.get(key)
    if (!read) {
      read = await readAntennaPatterns(Object.fromEntries(files.map(([port, name]) => [port, this.pathOf(name)])))
      this.#patterns.set(key, read)
      this.warnings.push(...read.warnings)
    }
    const { warnings: _warnings, ...patterns } = read
    return { ...sounder, ...patterns }
  }

  async #positionsOf(given: NonNullable<SounderKeys['elementPositionsM']>): Promise<number[][]> {
    if (Array.isArray(given)) return given
    const key = JSON.stringify(given)
    const positions = this.#positions.get(key) ?? (await readElementPositions(this.pathOf(given.file), given))
    this.#positions.set(key, positions)
    return positions
  }
}

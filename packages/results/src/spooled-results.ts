// Paths and pictures are nearly all of a result's size. A service that holds many results keeps those two on disk.
import { isDeepStrictEqual } from 'node:util'
import { deserialize, serialize } from 'node:v8'
import type { LocationResult, Path, Pictures } from '@polarstream/schemas'
import type { ResultStore, StateOptions } from './campaign-state.ts'
import { figureValue } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import { packPaths, unpackPaths } from './packed-paths.ts'
import { type ResultSummary, SUMMARY } from './result-summary.ts'
import { Spool, type SpoolEntry, type SpoolOptions } from './spool.ts'
import { notesOf } from './verdict.ts'

const COMPUTED_FIGURES = FIGURES.filter(({ key }) => typeof key === 'function')
const MOST_SHARED_VALUES = 16

/** Returns a function that gives the same object for equal values, so that many results can share one copy. */
export function interner<Value>(): (value: Value) => Value {
  const recent: Value[] = []
  return (value) => {
    const known = recent.find((other) => isDeepStrictEqual(other, value))
    if (known !== undefined) return known
    if (recent.unshift(value) > MOST_SHARED_VALUES) recent.pop()
    return value
  }
}

interface Spooled extends ResultSummary {
  spool: Spool
  paths: SpoolEntry
  pictures: SpoolEntry | null
}

const ON_DEMAND: PropertyDescriptorMap = {
  paths: {
    enumerable: true,
    get(this: { [SUMMARY]: Spooled }): Path[] {
      const { spool, paths } = this[SUMMARY]
      return unpackPaths(spool.get(paths))
    },
  },
  pictures: {
    enumerable: true,
    get(this: { [SUMMARY]: Spooled }): Pictures | null {
      const { spool, pictures } = this[SUMMARY]
      return pictures && deserialize(spool.get(pictures))
    },
  },
}

/** Its results are equal to those given, but each use of their `paths` or `pictures` reads them from a temporary file. */
class SpooledResults implements ResultStore {
  readonly #spool: Spool
  readonly #analysis = interner<LocationResult['analysis']>()
  readonly #recording = interner<LocationResult['take']['recording']>()
  readonly #notes = interner<string[]>()

  constructor(options?: SpoolOptions) {
    this.#spool = new Spool(options)
  }

  keep(result: LocationResult): LocationResult {
    const { paths, pictures, ...fields } = result
    const spool = this.#spool
    const spooled: Spooled = {
      pathCount: paths.length,
      computed: Object.fromEntries(COMPUTED_FIGURES.map((figure) => [figure.column, figureValue(figure, result)])),
      notes: this.#notes(notesOf({ result })),
      spool,
      paths: spool.put(packPaths(paths)),
      pictures: pictures && spool.put(serialize(pictures)),
    }
    fields.analysis = this.#analysis(result.analysis)
    fields.take = { ...result.take, recording: this.#recording(result.take.recording) }
    // The summary is not enumerable, so a changed copy of the result does not inherit it.
    return Object.defineProperties(fields, { ...ON_DEMAND, [SUMMARY]: { value: spooled } }) as LocationResult
  }

  close(): void {
    this.#spool.close()
  }
}

/** The options that make a `CampaignState` keep paths and pictures in temporary files. */
export const spooling = (options: SpoolOptions = {}): Pick<StateOptions, 'newStore'> => ({
  newStore: () => new SpooledResults(options),
})

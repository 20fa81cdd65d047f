// The state file is a journal: a header line, then one line of JSON for each change. The last line of a key counts.
import { closeSync, constants, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import * as z from 'zod'

const FORMAT = 'polarstream agent state'
/** Raise it only for a change that older agents must not ignore. Version 1 held all locations in its first line. */
const VERSION = 2
/** Progress within a location is written at most this often. */
const SAVE_EVERY_MS = 200
/** The file is rewritten once it has this many lines more than twice the number of locations. */
const SPARE_LINES = 1000

const progress = z.object({
  /** The ledger entry that this is about. Every sweep of it that is not pending has been acknowledged. */
  lineage: z.string(),
  revision: z.number(),
  reduce: z.boolean(),
  pending: z.array(z.string()),
  /** Stamp of the files, and digest of the Take, once the last message is acknowledged too. */
  finished: z.object({ stamp: z.string(), take: z.string() }).optional(),
})
/** The brokers that answered when the agent was given these addresses. */
const brokers = z.object({ given: z.string(), known: z.array(z.string()) })
const line = z.object({
  locations: z.array(z.tuple([z.string(), progress])).default([]),
  brokers: brokers.optional(),
})

type Brokers = z.infer<typeof brokers>
export type Progress = z.infer<typeof progress>

/** What has been acknowledged. It only saves sending things twice, so a file that is lost or unwritable is no error. */
export class StateFile {
  readonly #locations = new Map<string, Progress>()
  readonly #unsaved = new Map<string, Progress>()
  #brokers: Brokers | undefined
  /** Infinite while the file must be rewritten before anything is appended to it. */
  #lines = Infinity
  #savedAtMs = -Infinity
  #warned = false

  constructor(
    readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    this.#read()
  }

  #read(): void {
    let text: string
    try {
      text = readFileSync(this.path, 'utf8')
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return
      throw new PolarstreamError('USAGE', `--state ${this.path}: ${messageOf(error)}; name a file`)
    }
    // A power cut leaves it empty, zeroed or cut short. Anything else may be the user's data.
    const opening = `{"format":"${FORMAT}"`
    if (!text.startsWith(opening) && !opening.startsWith(text.replace(/^\0+$/, ''))) {
      throw new PolarstreamError('USAGE', `--state ${this.path} is not an agent's state file; name another`)
    }
    const version = Number(/^[^,]*,"version":(\d+)[,}]/.exec(text)?.[1])
    if (version > VERSION) {
      const problem = `--state ${this.path} was written by a newer polarstream (version ${version} of the file)`
      throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this agent, or name another file`)
    }
    const lines = text.trimEnd().split('\n')
    try {
      for (const { locations, brokers } of this.#parsed(lines)) {
        for (const [key, value] of locations) this.#locations.set(key, value)
        this.#brokers = brokers ?? this.#brokers
      }
      if (version === VERSION && text.endsWith('\n')) this.#lines = lines.length
    } catch {
      this.warn(`${this.path} is damaged, so some data may be sent again`)
    }
  }

  /** One by one, so that the lines before a damaged one still count. */
  *#parsed(lines: string[]) {
    for (const text of lines) yield line.parse(JSON.parse(text))
  }

  get(key: string): Progress | undefined {
    return this.#locations.get(key)
  }

  set(key: string, value: Progress): void {
    this.#locations.set(key, value)
    this.#unsaved.set(key, value)
    if (performance.now() - this.#savedAtMs >= SAVE_EVERY_MS) this.save()
  }

  /** Other brokers of the cluster that `given` names. With them, the agent can start while the given one is down. */
  brokersBeside(given: string): string[] {
    return this.#brokers?.given === given ? this.#brokers.known : []
  }

  noteBrokers(given: string, known: string[]): void {
    if (known.every((broker) => this.brokersBeside(given).includes(broker))) return
    this.#brokers = { given, known }
    this.#write({ brokers: this.#brokers })
  }

  save(): void {
    if (this.#unsaved.size > 0) this.#write({})
  }

  #write(change: { brokers?: Brokers }): void {
    this.#savedAtMs = performance.now()
    try {
      const isShort = this.#lines < 2 * this.#locations.size + SPARE_LINES
      if (!(isShort && this.#append({ ...change, locations: [...this.#unsaved] }))) this.#rewrite()
      this.#unsaved.clear()
    } catch (error) {
      this.#lines = Infinity
      if (!this.#warned) this.warn(`${messageOf(error)}; a restart will send everything again. Name another --state`)
      this.#warned = true
    }
  }

  /** False if the file has been deleted meanwhile. Appending must not create it, as it would then lack its header. */
  #append(change: object): boolean {
    let file: number
    try {
      file = openSync(this.path, constants.O_WRONLY | constants.O_APPEND)
    } catch {
      return false
    }
    try {
      writeFileSync(file, `${JSON.stringify(change)}\n`)
      this.#lines++
      return true
    } finally {
      closeSync(file)
    }
  }

  #rewrite(): void {
    const partial = `${this.path}.${process.pid}.partial`
    const lines = [
      { format: FORMAT, version: VERSION },
      { brokers: this.#brokers, locations: [...this.#locations] },
    ]
    mkdirSync(dirname(this.path), { recursive: true })
    writeFileSync(partial, lines.map((one) => `${JSON.stringify(one)}\n`).join(''))
    renameSync(partial, this.path)
    this.#lines = lines.length
  }
}

// The few calls of Confluent's Schema Registry API that are needed. Apicurio and Redpanda offer the same API.
import { messageOf, PolarstreamError } from '@polarstream/core'
import { fingerprintOfText, type RegistrySchema } from '@polarstream/schemas/confluent'

const TIMEOUT_MS = 15_000
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json'
/** A registry with several nodes may learn of an id a moment after a producer has used it. */
const UNKNOWN_FOR_MS = 5000
const REMEMBERED_IDS = 1000
const MOST_REFERENCES = 50

export interface RegistryOptions {
  url: string
  login?: { username: string; password: string }
}

/** The fingerprint of the schema with a given id, or why there is none. */
export type Resolution = { fingerprint: string } | { problem: string }

interface StoredSchema {
  schema: string
  schemaType?: string
  references?: { subject: string; version: number }[] | null
}

export class SchemaRegistry {
  readonly #ids = new Map<string, number>()
  readonly #resolutions = new Map<number, { resolution: Resolution; untilMs: number }>()
  readonly #url: string

  constructor(
    private readonly options: RegistryOptions,
    private readonly closing: AbortSignal,
  ) {
    this.#url = options.url.replace(/\/+$/, '')
  }

  /** Registers the schema only if the registry lacks it, so that a van's account needs no right to write. */
  async idOf({ fingerprint, subject, text }: RegistrySchema): Promise<number> {
    const known = this.#ids.get(fingerprint)
    if (known !== undefined) return known
    const [path, body] = [`/subjects/${encodeURIComponent(subject)}`, { schema: text }]
    const action = `register the subject ${subject}`
    const answer =
      (await this.#request<{ id: number }>(action, path, body)) ??
      (await this.#request<{ id: number }>(action, `${path}/versions`, body))
    if (!answer || !Number.isInteger(answer.id)) throw this.#refusal(action, 'its answer has no id')
    this.#ids.set(fingerprint, answer.id)
    return answer.id
  }

  /** Rejects if the registry gives no answer, so that an outage is never blamed on a message. */
  async resolve(id: number): Promise<Resolution> {
    const cached = this.#resolutions.get(id)
    if (cached && performance.now() < cached.untilMs) return cached.resolution
    const resolution = await this.#lookUp(id)
    if (this.#resolutions.size >= REMEMBERED_IDS) this.#resolutions.clear()
    const untilMs = 'problem' in resolution ? performance.now() + UNKNOWN_FOR_MS : Infinity
    this.#resolutions.set(id, { resolution, untilMs })
    return resolution
  }

  async #lookUp(id: number): Promise<Resolution> {
    const action = `return the schema ${id}`
    const stored = await this.#request<StoredSchema>(action, `/schemas/ids/${id}`)
    if (!stored) return { problem: `its schema id ${id} is not in the registry at ${this.#url}` }
    if (typeof stored.schema !== 'string') throw this.#refusal(action, 'its answer has no schema')
    const references = await this.#referencesOf(stored, new Set())
    try {
      return { fingerprint: fingerprintOfText(stored.schema, references) }
    } catch (error) {
      return { problem: `its schema (id ${id}, ${stored.schemaType ?? 'AVRO'}) is not valid Avro: ${messageOf(error)}` }
    }
  }

  /** Each comes after those that it refers to. */
  async #referencesOf({ references }: StoredSchema, seen: Set<string>): Promise<string[]> {
    const texts: string[] = []
    for (const { subject, version } of references ?? []) {
      const path = `/subjects/${encodeURIComponent(subject)}/versions/${Number(version)}`
      if (seen.has(path) || seen.size >= MOST_REFERENCES) continue
      seen.add(path)
      const stored = await this.#request<StoredSchema>(`return the subject ${subject}`, path)
      if (stored) texts.push(...(await this.#referencesOf(stored, seen)), stored.schema)
    }
    return texts
  }

  /** Undefined if the registry itself says that it has no such subject or schema. */
  async #request<T>(action: string, path: string, body?: object): Promise<T | undefined> {
    const { login } = this.options
    const credentials = login && Buffer.from(`${login.username}:${login.password}`).toString('base64')
    let status: number
    let text: string
    try {
      const response = await fetch(this.#url + path, {
        method: body ? 'POST' : 'GET',
        body: body && JSON.stringify(body),
        headers: {
          accept: `${MEDIA_TYPE}, application/json`,
          ...(body && { 'content-type': MEDIA_TYPE }),
          ...(credentials && { authorization: `Basic ${credentials}` }),
        },
        signal: AbortSignal.any([this.closing, AbortSignal.timeout(TIMEOUT_MS)]),
      })
      status = response.status
      text = await response.text()
    } catch (error) {
      const said = messageOf((error as Error).cause ?? error)
      if (!/certificate/i.test(said)) throw this.#outage(said)
      throw this.#refusal(action, said, 'name its authority in NODE_EXTRA_CA_CERTS')
    }
    const answer = parseJson(text)
    if (status < 300 && answer) return answer as T
    // The codes 40401 to 40403 mean an unknown subject, version or schema. A wrong path gives a plain 404.
    if (status === 404 && [40401, 40402, 40403].includes(Number(answer?.error_code))) return undefined
    const said = `HTTP ${status}${typeof answer?.message === 'string' ? `: ${answer.message.slice(0, 300)}` : ''}`
    if (status >= 500 || status === 408 || status === 429) throw this.#outage(said)
    if (status === 401 || status === 403)
      throw this.#refusal(action, said, 'check --schema-registry-username and its rights')
    if (status === 409) throw this.#refusal(action, said, 'the subject holds a schema that is not compatible with ours')
    throw this.#refusal(action, said)
  }

  #outage(said: string): PolarstreamError {
    return new PolarstreamError('SERVER_UNAVAILABLE', `the schema registry at ${this.#url} is not available (${said})`)
  }

  #refusal(action: string, said: string, advice = "check --schema-registry; Apicurio's ends in /apis/ccompat/v6") {
    const message = `the schema registry at ${this.#url} does not ${action} (${said}); ${advice}`
    return new PolarstreamError('SERVER_REFUSED', message)
  }
}

function parseJson(text: string): { error_code?: unknown; message?: unknown } | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}

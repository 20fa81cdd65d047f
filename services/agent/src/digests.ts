// Digests by which the agent knows that a location is described as it was when it was sent.
import type { CampaignLocation } from '@polarstream/campaign'
import { compareText } from '@polarstream/core'
import { canonicalJson, type Take } from '@polarstream/schemas'
import type { LedgerEntry } from './ledger-entry.ts'
import { digestOf } from './stamps.ts'

/**
 * Keys of `data` and `sounder`, at any depth, with the values that mean the same as leaving them out.
 * A new key needs a row if the campaign loader fills in its default. Changing a row changes stored digests.
 */
const DEFAULTS: Record<string, unknown> = {
  scale: 1,
  elementOrder: 'bottom_up',
  azimuthDirection: 'clockwise',
  window: 'hann',
  values: 'amplitude',
  conjugate: false,
  frequencyOrder: 'rising',
}

const isMap = (value: unknown): value is object => typeof value === 'object' && value !== null && !Array.isArray(value)

/** The folder is left out, because it may be mounted elsewhere tomorrow. */
function keysDigest({ source }: CampaignLocation, replacer?: (key: string, value: unknown) => unknown): string {
  return 'data' in source ? digestOf(JSON.stringify([source.data, source.sounder], replacer)) : ''
}

function sortedWithoutDefaults(key: string, value: unknown): unknown {
  if (Object.hasOwn(DEFAULTS, key) && DEFAULTS[key] === value) return undefined
  return isMap(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b))) : value
}

/** The keys in DEFAULTS that the first release knew. It digested them even at their default. */
const FIRST_RELEASE_KEYS = ['scale', 'elementOrder', 'azimuthDirection', 'window']

const asFirstRelease = (key: string, value: unknown) =>
  Object.hasOwn(DEFAULTS, key) && DEFAULTS[key] === value && !FIRST_RELEASE_KEYS.includes(key) ? undefined : value

type Reading = Pick<LedgerEntry, 'reading' | 'readingKeys'>

/** The digests of the keys that say how to read a location's files. */
export function readingOf(location: CampaignLocation): Required<Reading> {
  return { reading: keysDigest(location, asFirstRelease), readingKeys: keysDigest(location, sortedWithoutDefaults) }
}

export function isSameReading(stored: Reading, location: CampaignLocation): boolean {
  const { reading, readingKeys } = readingOf(location)
  return stored.readingKeys === readingKeys || stored.reading === reading
}

/** The digest of a Take and of how its files were read. */
export function uploadDigest(take: Take, location: CampaignLocation): string {
  return digestOf(canonicalJson('Take', take)) + readingOf(location).readingKeys
}

/** `stored` may also come from the first release, which digested the keys in the order in which it had made them. */
export function isSameUpload(stored: string, take: Take, location: CampaignLocation): boolean {
  if (stored === uploadDigest(take, location)) return true
  return stored === digestOf(canonicalJson('Take', take, 'given')) + readingOf(location).reading
}

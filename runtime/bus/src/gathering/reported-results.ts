import { keyOf } from '@polarstream/core'
import type { LocationResult } from '@polarstream/schemas'
import { STAGES } from '@polarstream/topology'
import { type RunContext, withRetry } from '../context.ts'
import { deletionsOf } from '../deletions.ts'
import { readRecords } from '../records.ts'

/** Which of a location's results a message is. */
export interface ResultVersion {
  take: number
  revision: number
  snapshots: number
}

export function versionOf({ take: { take, revision }, snapshots }: LocationResult): ResultVersion {
  return { take, revision, snapshots }
}

/** Above 0 if `a` is the later one. */
export const compareVersions = (a: ResultVersion, b: ResultVersion): number =>
  a.take - b.take || a.revision - b.revision || a.snapshots - b.snapshots

/** By location: the latest live result that the broker has acknowledged, according to the checkpoints. */
export async function reportedResults(context: RunContext, campaign: string): Promise<Map<string, ResultVersion>> {
  const keyStart = `/${keyOf(campaign).slice(0, -1)},`
  const byRecordKey = new Map<string, { location: string; result?: ResultVersion }>()
  for (const { input, changelog } of STAGES.filter(({ usesSettings }) => usesSettings)) {
    for (const { partition, low, high } of await withRetry(context, () => context.bus.ranges(changelog))) {
      for await (const { key, value } of readRecords(context, changelog, partition, low, high)) {
        // A key that ends in a number is that of a fragment. The rare state that is so large is left out.
        if (!key?.includes(keyStart) || /#\d+$/.test(key)) continue
        const {
          campaign: owner,
          location,
          result,
          lastRef: ref,
          lastMs: timestampMs,
        } = JSON.parse(value?.toString() ?? '{}')
        const counts =
          owner === campaign && !(await deletionsOf(context).covers(context, input, { ref, timestampMs }, campaign))
        if (counts) byRecordKey.set(key, { location, result })
        else byRecordKey.delete(key)
      }
    }
  }
  const latest = new Map<string, ResultVersion>()
  for (const { location, result } of byRecordKey.values()) {
    const other = latest.get(location)
    if (result && (!other || compareVersions(result, other) > 0)) latest.set(location, result)
  }
  return latest
}

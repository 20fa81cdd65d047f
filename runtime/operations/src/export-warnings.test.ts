import type { DeadLetter } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { newerMessageWarnings } from './export-warnings.ts'

const unknownSchema = (location: string, reason: string) =>
  ({ stage: 'path-extraction', code: 'MESSAGE_UNKNOWN_SCHEMA', location, reason }) as DeadLetter

test('an upgrade is advised for a newer schema, and a retry for an id that the registry lacks', () => {
  const letters = [
    unknownSchema('L1', 'its schema (fingerprint 0123456789abcdef) is unknown'),
    unknownSchema('L2', 'its schema id 7 is not in the registry at http://registry:8081'),
  ]
  expect(newerMessageWarnings(letters, 0)).toEqual([
    'path-extraction could not read 1 message of a newer release (L1); upgrade it, and it will process them',
    expect.stringMatching(/^path-extraction could not read 1 message .*registry \(L2\);.*dead-letters retry/),
  ])
})

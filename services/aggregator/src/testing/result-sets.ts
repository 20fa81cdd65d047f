import { Random } from '@polarstream/core'
import type { ResultSet } from '@polarstream/results'
import type { Exclusion, LocationResult, Message } from '@polarstream/schemas'
import {
  type ResultFields,
  randomPaths,
  resultOf,
  URBAN,
} from '../../../../packages/statistics/src/testing/locations.ts'
import { Aggregator } from '../aggregator.ts'

export const messageOf = (body: LocationResult | Exclusion): Message<'LocationResult' | 'Exclusion'> =>
  'excluded' in body ? { type: 'Exclusion', body } : { type: 'LocationResult', body }

/** Makes results of random scenes, another at each call. */
export function resultMaker(paths: number): (location: string, fields?: ResultFields) => LocationResult {
  const random = new Random(1)
  return (location, fields) => resultOf(location, randomPaths(random, { ...URBAN, paths }), fields)
}

/** Of the campaign `test`, under the analysis `live`. */
export function setOf(bodies: (LocationResult | Exclusion)[]): ResultSet {
  const aggregator = new Aggregator()
  for (const body of bodies) aggregator.accept(messageOf(body))
  return aggregator.resultSet('test', 'live') as ResultSet
}

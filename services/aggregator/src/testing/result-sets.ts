import type { ResultSet } from '@polarstream/results'
import type { Exclusion, LocationResult, Message } from '@polarstream/schemas'
import { Aggregator } from '../aggregator.ts'

export const messageOf = (body: LocationResult | Exclusion): Message<'LocationResult' | 'Exclusion'> =>
  'excluded' in body ? { type: 'Exclusion', body } : { type: 'LocationResult', body }

/** Of the campaign `test`, under the analysis `live`. */
export function setOf(bodies: (LocationResult | Exclusion)[]): ResultSet {
  const aggregator = new Aggregator()
  for (const body of bodies) aggregator.accept(messageOf(body))
  return aggregator.resultSet('test', 'live') as ResultSet
}

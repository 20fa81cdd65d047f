import { expect, test } from 'vitest'
import { classify } from './failures.ts'

const connection = { brokers: ['broker:9092'] }
const protocolError = (code: number, type: string) => Object.assign(new Error('said'), { code, type })
const wrapped = (cause: Error) => new Error('gave up', { cause })

test.each([
  ['a change of leader', protocolError(6, 'NOT_LEADER_FOR_PARTITION'), 'outage', 'SERVER_UNAVAILABLE'],
  ['too few replicas', wrapped(protocolError(19, 'NOT_ENOUGH_REPLICAS')), 'outage', 'SERVER_UNAVAILABLE'],
  [
    "librdkafka's time-out",
    Object.assign(new Error('Local: Timed out'), { code: -185 }),
    'outage',
    'SERVER_UNAVAILABLE',
  ],
  ['a full group', protocolError(81, 'GROUP_MAX_SIZE_REACHED'), 'refusal', 'SERVER_REFUSED'],
  ['a corrupt message', protocolError(2, 'CORRUPT_MESSAGE'), 'unexpected', 'SERVER_REFUSED'],
  ['an invalid request', wrapped(protocolError(42, 'INVALID_REQUEST')), 'unexpected', 'SERVER_REFUSED'],
  ['an unknown topic', protocolError(3, 'UNKNOWN_TOPIC_OR_PARTITION'), 'unexpected', 'NOT_FOUND'],
  ['a bug', new TypeError('x is not a function'), 'unexpected', 'SERVER_REFUSED'],
  ['something that is no error', 'text', 'unexpected', 'SERVER_REFUSED'],
])('only a listed error is an outage: %s', (_, thrown, kind, code) => {
  expect(classify(thrown, connection, 'read sweeps')).toMatchObject({ kind, error: { code } })
})

test('a topic that exists already does not hide why another could not be created', () => {
  const errors = [protocolError(36, 'TOPIC_ALREADY_EXISTS'), protocolError(29, 'TOPIC_AUTHORIZATION_FAILED')]
  const { error } = classify(new AggregateError(errors), connection, 'create sweeps')
  expect(error.message).toMatch(/refuses to create sweeps.*operator for the right/)
})

test('no message repeats the password', () => {
  const sasl = { mechanism: 'plain', username: 'van', password: 'horse' } as const
  for (const said of ['SASL PLAIN authentication failed: horse', 'connection closed: horse', 'horse']) {
    expect(classify(new Error(said), { ...connection, sasl }, 'connect').error.message).not.toContain('horse')
  }
})

import { faultScenarios } from '../support/fault-scenarios.ts'
import { rdkafkaEnv } from '../support/stack.ts'

faultScenarios(async () => ({ ...(await rdkafkaEnv()), POLARSTREAM_TRANSPORT: 'rdkafka' }))

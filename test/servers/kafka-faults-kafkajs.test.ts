import { faultScenarios } from '../support/fault-scenarios.ts'

faultScenarios(async () => ({ POLARSTREAM_TRANSPORT: 'kafkajs' }))

import { runLedgerIndexer } from '@polarstream/bus'
import type { SinkService } from './service.ts'

/** The agents' ledger is indexed beside a service that every installation runs. */
export function withLedgerIndexer(service: SinkService): SinkService {
  return {
    ...service,
    async run(context, ...rest) {
      const ended = new AbortController()
      // It is not waited for, because an index that is cut short does no harm.
      void runLedgerIndexer({ ...context, signal: AbortSignal.any([context.signal, ended.signal]) })
      await service.run(context, ...rest).finally(() => ended.abort())
    },
  }
}

// A replay has two steps. One process lists the campaign's takes as tasks, and announces that run in the topic
// `analyses`. Then every process that was started with the same name works on the tasks, as one consumer group.
import { randomUUID } from 'node:crypto'
import { COMPUTATION_VERSION, counted, PolarstreamError } from '@polarstream/core'
import type { Analysis, LocationResult } from '@polarstream/schemas'
import { STAGES } from '@polarstream/topology'
import { AnalysisRegistry, differingSettings, type ReplayRun } from '../analyses.ts'
import type { RunContext } from '../context.ts'
import { dismissDeadLetters, readDeadLetters } from '../dead-letter-log.ts'
import { deadLetterWriter, ownerOf } from '../dead-letters.ts'
import { isStop, runMember } from '../membership.ts'
import { Outbox } from '../outbox.ts'
import { TopicReader } from '../partition-reader.ts'
import { type InputEnds, inputEnds, type PlanOptions, ReplayPlan } from './plan.ts'
import { ReplayMember } from './replay-member.ts'
import { TaskRunner, type Workers } from './run-task.ts'
import { areTasksStored, createTaskTopic, groupOf, storeTasks, TASKS, tasksDone } from './task-topic.ts'

export interface ReplayOptions extends PlanOptions {
  workers: Workers
  /** `joined` is true if another process has planned the run, and `done` counts the tasks that are done already. */
  onRun(run: ReplayRun, joined: boolean, done: number): void
  /** For the results that this process has computed. */
  onResult(result: LocationResult): void
  /** The tasks of the run that are done, by all members together. */
  onProgress(done: number): void
}

/** The run that has ended, or the campaigns that are stored if the wanted one is not among them. */
export type ReplayOutcome = { run: ReplayRun } | { campaigns: Set<string> }

class Replay {
  readonly #registry: AnalysisRegistry
  /** The ids of the runs that this process has planned. */
  readonly #planned = new Set<string>()

  constructor(
    private readonly context: RunContext,
    private readonly options: ReplayOptions,
  ) {
    this.#registry = new AnalysisRegistry(context)
  }

  async run(): Promise<ReplayOutcome> {
    const { context, options } = this
    const stored = await this.#stored()
    this.#requireSameSettings(stored?.analysis ?? options.analysis)
    await createTaskTopic(context)
    const wanted = await inputEnds(context)
    let run = stored?.run
    if (
      !run ||
      (await this.#registry.hasFinished(run.id)) ||
      !this.#suits(run) ||
      !(await areTasksStored(context, run))
    ) {
      const plan = await new ReplayPlan(context, options).read()
      if (!plan.campaignsSeen.has(options.campaign)) return { campaigns: plan.campaignsSeen }
      run = await this.#announce(plan, run)
    }
    // A run that another process has planned may be older than some data that this one must cover.
    while (true) {
      await this.#work(run)
      if (!(await this.#hasDataBetween(run.ends, wanted))) return { run }
      run = await this.#announce(await new ReplayPlan(context, options, run.ends).read(), run)
    }
  }

  async #stored() {
    return (await this.#registry.of(this.options.campaign)).get(this.options.analysis.name)
  }

  #suits({ from, computationVersion }: ReplayRun): boolean {
    return from === this.options.from && computationVersion === COMPUTATION_VERSION
  }

  #requireSameSettings(stored: Analysis): void {
    const { campaign, analysis } = this.options
    const differing = differingSettings(stored, analysis).join(', ')
    if (!differing) return
    const problem = `campaign "${campaign}" already has an analysis "${stored.name}", made with ${differing}`
    throw new PolarstreamError('USAGE', `${problem}; give --analysis a new name`)
  }

  /** Returns the run that follows `previous`. If several processes have planned one at once, the first counts. */
  async #announce(plan: ReplayPlan, previous: ReplayRun | undefined): Promise<ReplayRun> {
    const { context, options } = this
    const { campaign, analysis, from } = options
    this.#requireSameSettings(await this.#registry.claim(campaign, analysis))
    let current = (await this.#stored())?.run
    while (!current || current.id === previous?.id || !this.#suits(current)) {
      const id = randomUUID()
      this.#planned.add(id)
      const { tasks, ends, locations, warnings, reducedByVans } = plan
      await this.#replaceDeadLetters(plan, new Set(tasks.map(({ location }) => location)))
      const offsets = await storeTasks(context, id, tasks)
      const run = { id, follows: current?.id ?? null, from, computationVersion: COMPUTATION_VERSION, ends, offsets }
      const counts = { tasks: tasks.length, locations, reducedByVans: reducedByVans.length }
      await this.#registry.record(campaign, analysis, 'started', { ...run, ...counts, warnings })
      current = (await this.#stored())?.run
    }
    return current
  }

  /** The letters that an earlier run wrote for these locations are written again if their cause is still there. */
  async #replaceDeadLetters({ refusals }: ReplayPlan, locations: Set<string>): Promise<void> {
    const { context, options } = this
    const earlier = (await readDeadLetters(context))
      .filter(({ campaign, analysis }) => campaign === options.campaign && analysis === options.analysis.name)
      .filter(({ location }) => location === null || locations.has(location))
    await dismissDeadLetters(context, earlier)
    const outbox = new Outbox(context)
    for (const refusal of refusals) deadLetterWriter(context, outbox, refusal.stage, options.analysis.name)(refusal)
    await outbox.flush()
  }

  /** Works as a member of the run's group until all its tasks are done, here or elsewhere. */
  async #work(run: ReplayRun): Promise<void> {
    const { options } = this
    const { campaign, analysis, workers } = options
    const { bus, signal } = this.context
    const ended = new AbortController()
    const context = { ...this.context, signal: AbortSignal.any([signal, ended.signal]) }
    let done = await tasksDone(context, run)
    options.onRun(run, !this.#planned.has(run.id), done)
    const member = new ReplayMember(context, run, {
      // One more than there are workers, so that the next take is fetched while they compute.
      concurrency: workers.size + 1,
      runTask: async (task) => (await new TaskRunner(context, analysis, workers).run(task)).forEach(options.onResult),
      afterCommit: async () => {
        const committed = await tasksDone(context, run)
        // The last member to leave deletes the group's offsets, so they alone cannot tell that the run is over.
        const isOver = await this.#registry.hasFinished(run.id)
        done = isOver ? run.tasks : committed
        options.onProgress(done)
        if (done === run.tasks) ended.abort()
      },
    })
    await runMember(context, groupOf(run), [TASKS], member)
    if (!ended.signal.aborted) {
      const problem = `the replay was stopped after ${done} of ${counted(run.tasks, 'take')}`
      throw new PolarstreamError('NOT_FOUND', `${problem}; run the same command again to continue from there`)
    }
    await this.#registry.record(campaign, analysis, 'finished', run)
    // The broker refuses this while another member is left. Unused offsets do no harm.
    await bus.admin.deleteGroups([bus.nameOf(groupOf(run))]).catch(() => {})
  }

  async #hasDataBetween(starts: InputEnds, ends: InputEnds): Promise<boolean> {
    for (const { name, input } of STAGES) {
      if (ends[name].every((end, partition) => end <= (starts[name]?.[partition] ?? 0))) continue
      for await (const { message } of new TopicReader(this.context, input).fresh(starts[name], ends[name])) {
        if (ownerOf(message).campaign === this.options.campaign) return true
      }
    }
    return false
  }
}

/** Analyses a stored campaign under a new name. Resolves when all its results are acknowledged. */
export function replayCampaign(context: RunContext, options: ReplayOptions): Promise<ReplayOutcome> {
  return new Replay(context, options).run().catch((error) => {
    if (!isStop(error, context.signal)) throw error
    throw new PolarstreamError('NOT_FOUND', 'the replay was stopped before its end; run the same command again')
  })
}

import { setMaxListeners } from 'node:events';
import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../base/errors.js';
import { Log } from '../log/log.js';
import type { DueJob, JobKind, QueuedJobKind } from './job-kind.js';
import type { Consumer } from './queue-backends.js';
import { Queues } from './queues.js';

/** A kind, with what this process is doing for it. */
class Registration {
  readonly stopping = new AbortController();
  readonly underWay = new Set<Promise<unknown>>();
  /** The keys that are being handled past a queue that does not answer. */
  readonly unqueued = new Set<string>();
  isDispatching = false;
  consumer?: Consumer;

  constructor(readonly kind: JobKind) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Does nothing once the kind has been stopped. */
  async track(work: (stopping: AbortSignal) => Promise<unknown>): Promise<void> {
    if (this.stopping.signal.aborted) return;
    const working = work(this.stopping.signal);
    this.underWay.add(working);
    await working.finally(() => this.underWay.delete(working));
  }
}

/** All background work. Features register kinds, and a worker's dispatcher queues what is due. */
@Injectable()
export class Jobs implements BeforeApplicationShutdown {
  private readonly registrations = new Map<string, Registration>();
  private dispatcher?: NodeJS.Timeout;

  constructor(
    private readonly queues: Queues,
    private readonly log: Log,
  ) {}

  /** Called in a provider's `onModuleInit`. */
  register(kind: JobKind): void {
    if (this.registrations.has(kind.name)) throw new Error(`Two jobs are named ${kind.name}.`);
    this.registrations.set(kind.name, new Registration(kind));
  }

  /** Makes this process a worker. */
  start(): void {
    const all = [...this.registrations.values()];
    for (const registration of all) {
      const { kind } = registration;
      if ('runLocally' in kind) continue;
      registration.consumer = this.queues.consume(kind, (key) => this.attempt(kind.name, key));
    }
    let seconds = 0;
    const tick = () => {
      for (const each of all) if (seconds % each.kind.everySeconds === 0) void this.dispatch(each);
      seconds += 1;
    };
    this.dispatcher = setInterval(tick, 1000);
    tick();
  }

  /** Does not wait and cannot fail, as a dispatcher would find the work too. */
  nudge(name: string, key: string): void {
    const { kind } = this.findQueued(name);
    if (!this.queues.isOpen) return;
    kind
      .findDue(key)
      .then((due) => this.queues.add(name, due))
      .catch(() => undefined);
  }

  /** Handles a job in this process, which need not be a worker. */
  runNow(name: string, key: string): Promise<void> {
    const { kind, registration } = this.findQueued(name);
    return registration.track((stopping) => kind.handle(key, stopping));
  }

  /** Ends a kind for good in this process. Resolves once its work under way has ended. */
  async stop(name: string): Promise<void> {
    const { stopping, consumer, underWay } = this.find(name);
    stopping.abort();
    await Promise.allSettled([consumer?.close(), ...underWay]);
  }

  /** Comes before `onApplicationShutdown`, where what the handlers use is closed. */
  async beforeApplicationShutdown(): Promise<void> {
    clearInterval(this.dispatcher);
    await Promise.all([...this.registrations.keys()].map((name) => this.stop(name)));
  }

  private async dispatch(registration: Registration): Promise<void> {
    if (registration.isDispatching) return;
    const { kind } = registration;
    registration.isDispatching = true;
    try {
      await registration.track((stopping) =>
        'runLocally' in kind ? kind.runLocally(stopping) : this.fill(kind),
      );
    } catch (error) {
      this.log.warn('Cannot queue the work that is due', {
        job: kind.name,
        cause: messageOf(error),
      });
    } finally {
      registration.isDispatching = false;
    }
  }

  private async fill(kind: QueuedJobKind): Promise<void> {
    const due = await kind.findDue();
    try {
      await this.queues.add(kind.name, due);
    } catch (error) {
      if (!kind.needsQueue) this.handleUnqueued(kind, due);
      throw error;
    }
  }

  private handleUnqueued({ name, concurrency }: QueuedJobKind, due: DueJob[]): void {
    const { unqueued } = this.find(name);
    for (const { key } of due) {
      if (unqueued.has(key) || unqueued.size >= concurrency) continue;
      unqueued.add(key);
      void this.attempt(name, key).finally(() => unqueued.delete(key));
    }
  }

  /** After a failure the work is still due, so the dispatcher finds it again. */
  private attempt(name: string, key: string): Promise<void> {
    return this.runNow(name, key).catch((error: unknown) =>
      this.log.child({ job: name, key }).error('A job failed', error),
    );
  }

  private find(name: string): Registration {
    const registration = this.registrations.get(name);
    if (!registration) throw new Error(`No job is named ${name}.`);
    return registration;
  }

  private findQueued(name: string) {
    const registration = this.find(name);
    const { kind } = registration;
    if ('runLocally' in kind) throw new Error(`The job ${name} has no queue.`);
    return { kind, registration };
  }
}

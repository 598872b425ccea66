import type { ComponentChildren, VNode } from 'preact';
import type { Loaded } from '../load';
import { Icon, type IconName } from './icon';

export function Spinner({ label = 'Loading…' }: { label?: string }): VNode {
  return (
    <p class="waiting" role="status">
      <span class="spinner" />
      {label}
    </p>
  );
}

/** Stands where something will be. */
export function Skeleton({ rows = 1, class: kind = '' }: { rows?: number; class?: string }): VNode {
  return (
    <div class={`skeleton ${kind}`} role="status" aria-label="Loading">
      {Array.from({ length: rows }, () => (
        <div />
      ))}
    </div>
  );
}

interface NoticeProps {
  readonly tone: 'good' | 'warn' | 'bad';
  readonly children: ComponentChildren;
  readonly action?: ComponentChildren;
}

export function Notice({ tone, children, action }: NoticeProps): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={tone === 'good' ? 'check' : 'warning'} />
      <div class="grow">{children}</div>
      {action}
    </div>
  );
}

interface FailureProps {
  readonly error: string;
  readonly retry: () => void;
  /** Whether an older answer is still shown. */
  readonly isStale?: boolean;
}

export function Failure({ error, retry, isStale }: FailureProps): VNode {
  return (
    <Notice tone="bad" action={<button onClick={retry}>Try again</button>}>
      {isStale && <strong>Not up to date. </strong>}
      {error}
    </Notice>
  );
}

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  readonly children?: ComponentChildren;
}

export function Empty({ icon, title, children }: EmptyProps): VNode {
  return (
    <div class="card empty">
      <span class="medal">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {children}
    </div>
  );
}

interface AwaitProps<T> {
  readonly loaded: Loaded<T>;
  readonly skeleton?: VNode;
  readonly children: (data: T) => ComponentChildren;
}

/** Something that is loading, has failed, or is there. */
export function Await<T>({ loaded, skeleton = <Skeleton rows={3} />, children }: AwaitProps<T>): VNode {
  const { data, error, reload } = loaded;
  return (
    <>
      {error !== undefined && <Failure error={error} retry={reload} isStale={data !== undefined} />}
      {data !== undefined ? children(data) : error === undefined && skeleton}
    </>
  );
}

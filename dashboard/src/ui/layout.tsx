import type { ComponentChildren, VNode } from 'preact';

export function Tabs({
  tabs,
}: {
  tabs: readonly { label: string; href: string; isCurrent: boolean }[];
}): VNode {
  return (
    <nav class="tabs" aria-label="Sections">
      {tabs.map(({ label, href, isCurrent }) => (
        <a href={href} aria-current={isCurrent ? 'page' : undefined}>
          {label}
        </a>
      ))}
    </nav>
  );
}

interface RowProps {
  readonly title: ComponentChildren;
  readonly children: ComponentChildren;
  readonly actions?: ComponentChildren;
}

/** One item of a `<ul class="rows">`. */
export function Row({ title, children, actions }: RowProps): VNode {
  return (
    <li>
      <div class="grow">
        <div class="row-title">{title}</div>
        <div class="muted small">{children}</div>
      </div>
      {actions && <div class="row-actions">{actions}</div>}
    </li>
  );
}

/** The parts that are there, with a dot between them. */
export function Facts({ children }: { children: readonly ComponentChildren[] }): VNode {
  return (
    <>
      {children.filter(Boolean).map((part, index) => (
        <>
          {index > 0 && ' · '}
          {part}
        </>
      ))}
    </>
  );
}

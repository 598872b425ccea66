import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

export function Tabs({
  tabs,
}: {
  tabs: readonly { label: string; href: string; isCurrent: boolean }[];
}): VNode {
  const nav = useRef<HTMLElement>(null);
  const current = tabs.find(({ isCurrent }) => isCurrent)?.label;
  const before = useRef(current);
  // At the foot of a phone's screen, choosing a tab would change nothing in sight.
  useEffect(() => {
    const top = nav.current?.getBoundingClientRect().top ?? 0;
    if (current !== before.current && top > innerHeight * 0.6) scrollBy(0, top - innerHeight / 4);
    before.current = current;
  }, [current]);
  return (
    <nav ref={nav} class="tabs" aria-label="Sections">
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

import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { IconButton } from './icon';

/** Text to take elsewhere. */
export function Copyable({ text, label }: { text: string; label: string }): VNode {
  const code = useRef<HTMLElement>(null);
  const [isCopied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A page that came over plain HTTP, as on a home network, has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      if (!document.execCommand('copy')) return;
    }
    setCopied(true);
    setTimeout(() => setCopied(false), 2000);
  };
  return (
    <div class="copyable">
      <code ref={code}>{text}</code>
      <IconButton
        icon={isCopied ? 'check' : 'copy'}
        label={isCopied ? 'Copied' : `Copy ${label}`}
        onClick={() => void copy()}
      />
    </div>
  );
}

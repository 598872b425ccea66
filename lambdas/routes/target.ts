import { quote, Refusal } from '../model/errors';
import { checkName } from '../model/names';
import type { HttpRequest } from './http';

/** Where a request points, with the slips of firmware mended. */
export interface Target {
  /** Still percent-encoded, with single slashes, none at the end, and no token. */
  readonly path: string;
  readonly query: string;
  /** The token of a path that starts with `/t/TOKEN`. */
  readonly pathToken?: string;
}

export function targetOf({ path, query }: HttpRequest): Target {
  const segments = path.split('/').filter((segment) => segment !== '');
  const hasToken = segments[0] === 't' && segments.length > 1;
  return {
    path: `/${segments.slice(hasToken ? 2 : 0).join('/')}`,
    query,
    pathToken: hasToken ? segments[1] : undefined,
  };
}

function decodeSegment(segment: string, kind: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new Refusal(
      `The ${kind} ${quote(segment)} in the path is not percent-encoded UTF-8. Write % as %25.`,
    );
  }
}

export function decodeParams(encoded: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(encoded).map(([kind, segment]) => [kind, checkName(decodeSegment(segment, kind), kind)]),
  );
}

/** A path that matched no route, fit for a log: whatever could be a token or a password is taken out. */
export function redact(path: string): string {
  return path.replace(/[=&].*/s, '…').replace(/[\w.~%-]{16,}/g, '…');
}

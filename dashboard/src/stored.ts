type Key = 'token' | 'units' | 'operator';

// A browser that blocks storage throws at its very mention. The page then works, and forgets on reload.
export function recall(key: Key): string | undefined {
  try {
    const name = `sensorstack.${key}`;
    return sessionStorage.getItem(name) ?? localStorage.getItem(name) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(key: Key, value: string | undefined, until: 'for-good' | 'tab' = 'for-good'): void {
  try {
    const name = `sensorstack.${key}`;
    for (const storage of [localStorage, sessionStorage]) storage.removeItem(name);
    if (value !== undefined) (until === 'tab' ? sessionStorage : localStorage).setItem(name, value);
  } catch {
    // See above.
  }
}

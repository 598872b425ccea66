export interface Exception {
  check: string;
  resources: RegExp;
  reason: string;
}

export const EXCEPTIONS: Exception[] = [];

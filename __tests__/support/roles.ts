export type FunctionName = 'ingest' | 'api' | 'derive' | 'sweep';

/** An AWS call as it goes over the wire. DynamoDB's name the tables in `LOCAL_TABLES`. */
export interface AwsCall {
  service: 'dynamodb' | 'lambda' | 'sns';
  operation: string;
  input: any;
}

export const calls = new Map<FunctionName, Set<string>>();

/** Notes a call that a function made, for the check of its role. */
export function noteCall(name: FunctionName, call: AwsCall): void {
  calls.set(name, (calls.get(name) ?? new Set()).add(`${call.service}:${call.operation}`));
}

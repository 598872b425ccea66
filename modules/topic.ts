import { createHash } from 'node:crypto';
import { SnsTopic } from '@cdktf/provider-aws/lib/sns-topic';
import { SnsTopicPolicy } from '@cdktf/provider-aws/lib/sns-topic-policy';
import { SnsTopicSubscription } from '@cdktf/provider-aws/lib/sns-topic-subscription';
import type { Construct } from 'constructs';
import type { Key } from './key';
import { Module, type Tags } from './module';
import { type Grantee, policyJson } from './policy';

const KEY_ACTIONS = ['kms:Decrypt', 'kms:GenerateDataKey*'];

export interface TopicProps {
  readonly name: string;
  readonly key: Key;
  /** Email addresses and `https://` URLs. Each must confirm its subscription. @default none */
  readonly recipients?: readonly string[];
  /** Lets the account's CloudWatch alarms publish. @default false */
  readonly acceptAlarms?: boolean;
  /** @default none */
  readonly tags?: Tags;
}

/** An encrypted SNS topic. */
export class Topic extends Module {
  readonly arn: string;
  private readonly key: Key;

  constructor(scope: Construct, id: string, props: TopicProps) {
    super(scope, id);
    const { name, key, recipients = [], tags } = props;
    this.checkName('name', name, /^[\w-]{1,256}$/, '1 to 256 letters, digits, "_" or "-"');
    this.key = key;
    this.arn = this.pin(new SnsTopic(this, 'topic', { name, kmsMasterKeyId: key.arn, tags })).arn;
    for (const recipient of new Set(recipients)) this.subscribe(recipient);
    if (props.acceptAlarms) this.acceptAlarms();
  }

  grantPublish(grantee: Grantee): void {
    grantee.allow({ Action: ['sns:Publish'], Resource: [this.arn] });
    this.key.grantVia(grantee, 'sns', KEY_ACTIONS);
  }

  private subscribe(endpoint: string): void {
    const pattern = /^(https:\/\/\S+|[^\s@:,]+@[^\s@,]+\.[^\s@,]+)$/;
    this.checkName('a recipient', endpoint, pattern, 'one email address or an https:// URL');
    const protocol = endpoint.startsWith('https://') ? 'https' : 'email';
    // Named by the recipient and not its place in the list, or removing one would resubscribe the rest.
    const id = createHash('sha256').update(endpoint).digest('hex').slice(0, 8);
    this.pin(new SnsTopicSubscription(this, id, { topicArn: this.arn, protocol, endpoint }), id);
  }

  private acceptAlarms(): void {
    const service = 'cloudwatch.amazonaws.com';
    const ownAccount = { StringEquals: { 'aws:SourceAccount': this.location.account } };
    this.key.allowService(service, KEY_ACTIONS, ownAccount);
    const policy = policyJson([
      {
        Principal: { Service: service },
        Action: ['sns:Publish'],
        Resource: [this.arn],
        Condition: ownAccount,
      },
    ]);
    this.pin(new SnsTopicPolicy(this, 'policy', { arn: this.arn, policy }));
  }
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChannelInfo, NewChannel } from '../../../client';
import { count } from '../format';
import { gather } from '../gather';
import { keyOf, type Loaded, useLoad } from '../load';
import { useShared } from '../session';
import { ActionButton } from '../ui/action';
import { Dialog } from '../ui/dialog';
import { Check, Form, Input, Select, type Values } from '../ui/form';
import { Facts } from '../ui/layout';
import { Ago } from '../ui/time';
import { type EditorProps, NamedList } from './named-list';

const TYPES = { webhook: 'Webhook', telegram: 'Telegram', sns: 'Amazon SNS' };

export function useChannels(): Loaded<ChannelInfo[]> {
  const { client } = useShared();
  return useLoad(keyOf('channels'), () => gather(client.channels.all()));
}

function channelOf(type: ChannelInfo['type'], values: Values, before?: ChannelInfo): NewChannel {
  if (type === 'sns') return { type };
  if (type === 'telegram') {
    return {
      type,
      botToken: values.text('botToken') ?? '',
      chatId: values.text('chatId') ?? '',
      apiUrl: before?.apiUrl,
    };
  }
  const secret = values.text('secret');
  if (before?.signed && secret === undefined && !values.has('unsigned')) {
    throw new Error('The secret is never sent back. Type it again, or choose to stop signing.');
  }
  return { type, url: values.text('url') ?? '', secret };
}

function ChannelForm({ item, save, close }: EditorProps<ChannelInfo>): VNode {
  const { client } = useShared();
  const [type, setType] = useState(item?.type ?? 'webhook');
  const submit = (values: Values): Promise<void> =>
    save(values, (name) => client.channels.put(name, channelOf(type, values, item)));
  return (
    <Dialog title={item ? `Edit ${item.name}` : 'New channel'} close={close}>
      <Form action="Save channel" submit={submit} cancel={close}>
        {!item && <Input label="Name" name="name" placeholder="phone" required />}
        <Select
          label="Type"
          name="type"
          value={type}
          options={Object.entries(TYPES)}
          onChange={(value) => setType(value as typeof type)}
        />
        {type === 'webhook' && (
          <>
            <Input
              label="URL"
              name="url"
              type="url"
              value={item?.url}
              placeholder="https://"
              hint={item && 'A user name and password in it have to be typed again.'}
              required
            />
            <Input
              label="Secret"
              name="secret"
              type="password"
              autocomplete="new-password"
              hint="Optional. It signs each message."
            />
            {item?.signed && <Check label="Stop signing" name="unsigned" />}
          </>
        )}
        {type === 'telegram' && (
          <>
            <Input
              label="Bot token"
              name="botToken"
              type="password"
              autocomplete="new-password"
              hint="From @BotFather. It is never shown again."
              required
            />
            <Input label="Chat id" name="chatId" value={item?.chatId} required />
          </>
        )}
        {type === 'sns' && (
          <p class="muted">
            Messages go to this environment’s alert topic. Subscribe to it in AWS, for email or SMS.
          </p>
        )}
      </Form>
    </Dialog>
  );
}

export function Channels(): VNode {
  const { client } = useShared();
  const loaded = useChannels();
  return (
    <NamedList
      noun="channel"
      icon="send"
      purpose="A channel is where alerts are sent: a webhook, a Telegram chat or an SNS topic."
      loss="Alerts are no longer sent there."
      loaded={loaded}
      Editor={ChannelForm}
      remove={(name) => client.channels.delete(name)}
      row={({ name, type, url, chatId, signed, failing, lastDelivery, lastFailure, givenUp }) => ({
        badge: (
          <>
            <span class="badge">{TYPES[type]}</span>
            {failing && <span class="badge bad">Failing</span>}
          </>
        ),
        text: (
          <Facts>
            {url ?? (chatId !== undefined && `chat ${chatId}`)}
            {signed && 'signed'}
            {lastDelivery === null ? (
              'nothing delivered yet'
            ) : (
              <>
                last delivered <Ago time={lastDelivery} />
              </>
            )}
            {failing && lastFailure?.error}
            {givenUp > 0 && `${count(givenUp, 'message')} given up`}
          </Facts>
        ),
        action: (
          <ActionButton
            label="Send a test"
            done="Delivered"
            run={() => client.channels.test(name).finally(loaded.reload)}
          />
        ),
      })}
    />
  );
}

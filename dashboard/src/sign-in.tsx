import type { ComponentChildren, VNode } from 'preact';
import { useTitle } from './router';
import { Check, Form, Input } from './ui/form';
import { Logo } from './ui/icon';
import { Notice } from './ui/states';

/** The page before there is a session. */
export function Gate({ children }: { children: ComponentChildren }): VNode {
  return (
    <main class="gate">
      <h1 class="brand">
        <Logo /> Sensorstack
      </h1>
      <div class="card stack">{children}</div>
    </main>
  );
}

interface SignInProps {
  /** Why the last token did not do. */
  readonly why?: string;
  readonly signIn: (token: string, stays: boolean) => Promise<void>;
}

/** People paste the whole link or header as often as the token. */
function tokenIn(text: string): string {
  return text.replace(/^.*(?:[#?&]token=|bearer\s+)/is, '').replace(/^["']|["']$/g, '');
}

export function SignIn({ why, signIn }: SignInProps): VNode {
  useTitle('Sign in');
  return (
    <Gate>
      <h2>Sign in</h2>
      {why && <Notice tone="bad">{why}</Notice>}
      <Form
        action="Sign in"
        submit={(values) => signIn(tokenIn(values.text('token') ?? ''), values.has('stays'))}
      >
        <Input
          label="Token"
          name="token"
          type="password"
          autocomplete="current-password"
          required
          autofocus
        />
        <Check label="Stay signed in on this browser" name="stays" checked />
      </Form>
      <p class="muted small">
        The first start prints a token. If it is lost, <code>sensorstack token create</code> makes another:
        with <code>--env NAME</code> on AWS, or with <code>--data FOLDER</code> once the server is stopped.
      </p>
    </Gate>
  );
}

/** A mistake that the user can mend. It is printed as one line, with no stack. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

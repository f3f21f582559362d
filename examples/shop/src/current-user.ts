import type { Request } from 'express';
import { Inject, Injectable } from 'tenon-di';
import { REQUEST } from 'tenon-di/express';
import { HttpError } from './http-error.js';

/** Who is asking. The shop trusts the X-User header, as a service behind an authenticating proxy does. */
@Injectable({ scope: 'request' })
export class CurrentUser {
  readonly name: string | undefined;

  constructor(@Inject(REQUEST) request: Request) {
    this.name = request.get('X-User')?.match(/^\w{1,40}$/)?.[0];
  }

  requireName(): string {
    if (this.name) return this.name;
    throw new HttpError(401, 'Send an X-User header of up to 40 letters, digits or underscores');
  }
}

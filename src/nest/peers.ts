import type * as Common from '@nestjs/common';
import type * as Core from '@nestjs/core';
import { missingPeer } from '../support/optional';

export function loadCommon(): typeof Common {
  try {
    return require('@nestjs/common') as typeof Common;
  } catch (error) {
    throw missingPeer('@nestjs/common', 'tybatis/nest', error);
  }
}

export function loadCore(): typeof Core {
  try {
    return require('@nestjs/core') as typeof Core;
  } catch (error) {
    throw missingPeer('@nestjs/core', 'tybatis/nest', error);
  }
}
